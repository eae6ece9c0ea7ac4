"""The cocotb regression on a recording."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

from ..ecg.recording import Recording
from ..sim.coverage import Coverage
from ..sim.regression import Outcome, Regression, Regressor
from ..sim.rtl import Rtl
from ..support.errors import InputError
from .comparison import warn_of_caveat
from .delays import delayed, examples
from .designs import Verilog, open_design
from .engines import model_of
from .options import Options, given, takes_options
from .sampling import engine_input
from .sources import Source, excerpt, load

__all__ = ["Coverage", "Outcome", "Regression", "Regressor", "open_regressor", "regress", "run"]


@takes_options(engine="cocotb")
def regress(
    source: Source,
    *,
    seconds: float | None = None,
    seed: int = 1,
    waveforms: str | os.PathLike[str] | None = None,
    **options: Unpack[Options],
) -> Regression:
    """Run the cocotb regression on a recording, or on its first `seconds`.

    The first test that fails leaves a VCD file in the folder `waveforms`.
    """
    recording = excerpt(load(source, options), seconds)
    folder = None if waveforms is None else Path(waveforms)
    return run(open_regressor([source], options), recording, seed, folder)


def open_regressor(
    sources: Sequence[Source],
    options: Mapping[str, Any],
    *,
    coverage: bool = False,
    waves: bool = False,
) -> Regressor:
    if options.get("engine") not in (None, "cocotb") or options.get("port"):
        raise InputError("the regression runs on cocotb: use `diff` for another engine")
    core, settings = options.get("core"), options.get("settings") or {}
    design = open_design(core, settings, **given(Verilog, options))
    model = model_of(design, options.get("model"))
    if (delay := options.get("delay")) is not None:
        if not options.get("verilog"):
            raise InputError("here --delay moves the beats of --verilog, not a model's")
        design = delayed(Rtl(design), delay, examples(sources, options, model)).design
    simulator = options.get("simulator") or "verilator"
    return Regressor(design, model, simulator, coverage=coverage, waves=waves)


def run(regressor: Regressor, recording: Recording, seed: int, folder: Path | None) -> Regression:
    design = regressor.design
    stem = None if folder is None else folder / f"{recording.name}.{design.name}"
    try:
        result = regressor(engine_input(design, recording), seed, stem)
    except InputError as error:
        raise InputError(f"{recording.name}: {error}") from None
    if not result.passed:
        warn_of_caveat(design, regressor.model)
    return result

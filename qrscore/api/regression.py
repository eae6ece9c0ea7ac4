"""The cocotb regression on a recording."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

from ..ecg.recording import Recording
from ..sim.coverage import Coverage
from ..sim.engine import Golden
from ..sim.regression import Outcome, Regression, Regressor
from ..support.errors import InputError
from .comparison import warn_of_caveat
from .detection import core_input
from .options import Options, design_for, takes_options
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
    return run(open_regressor(options), recording, seed, folder)


def open_regressor(
    options: Mapping[str, Any], *, coverage: bool = False, waves: bool = False
) -> Regressor:
    if options.get("engine") not in (None, "cocotb") or options.get("port"):
        raise InputError("the regression runs on cocotb: use `diff` for another engine")
    design = design_for(options)
    simulator = options.get("simulator") or "verilator"
    return Regressor(design, Golden(design.params), simulator, coverage=coverage, waves=waves)


def run(regressor: Regressor, recording: Recording, seed: int, folder: Path | None) -> Regression:
    design = regressor.design
    stem = None if folder is None else folder / f"{recording.name}.{design.name}"
    try:
        result = regressor(core_input(design.params, recording), seed, stem)
    except InputError as error:
        raise InputError(f"{recording.name}: {error}") from None
    if not result.passed:
        warn_of_caveat(design)
    return result

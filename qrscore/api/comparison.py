"""An engine against the golden model, on a recording."""

import logging
import os
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Unpack

from ..ecg.recording import Recording
from ..sim import diff as diffs
from ..sim.design import Design
from ..sim.diff import Diff
from ..sim.engine import Engine, Golden, blocks
from ..sim.rtl import Rtl
from ..sim.waveform import Expected, add_model, window
from .detection import core_input
from .options import Options, engine_for, takes_options
from .sources import Source, load

log = logging.getLogger(__name__)


@takes_options(engine="rtl")
def diff(
    source: Source, *, waveforms: str | os.PathLike[str] | None = None, **options: Unpack[Options]
) -> Diff:
    """Compare an engine with the model. A mismatch leaves a VCD file in the folder `waveforms`."""
    recording = load(source, options)
    folder = None if waveforms is None else Path(waveforms)
    return compare(engine_for(options, "rtl"), recording, folder)


def compare(engine: Engine, recording: Recording, waveforms: Path | None = None) -> Diff:
    params, model = engine.params, Golden(engine.params)
    samples = core_input(params, recording)
    result = diffs.diff(engine, samples, model, to_the_end=True)
    if result.mismatch is None:
        return result
    design: Design | None = getattr(engine, "design", None)  # a board has none
    warn_of_caveat(design or engine)
    if waveforms is None or design is None:
        return result

    path = waveforms / f"{recording.name}.{design.name}.vcd"
    traces, fields = model.run(blocks(params, samples)), diffs.compared_fields(engine, model)
    with TemporaryDirectory() as folder:
        raw = Path(folder, "waves.vcd")
        Rtl(design).waveform(blocks(params, samples), *window(result.mismatch), raw)
        if not raw.exists():  # a design that stopped before the window
            return result
        add_model(raw, path, Expected(design, traces, result.mismatch, fields))
    return replace(result, waveform=path)


def warn_of_caveat(hardware: object) -> None:
    """After a mismatch, say if a board or a design may differ through no fault of its own."""
    if reason := getattr(hardware, "why_it_may_differ", None):
        log.warning("%s", reason)

"""An engine against the golden model, on a recording."""

import logging
import os
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from ..ecg.recording import Recording
from ..sim import diff as diffs
from ..sim.design import Design
from ..sim.diff import Diff
from ..sim.engine import Engine, blocks
from ..sim.rtl import Rtl
from .detection import core_input
from .engines import engine_name
from .options import Options, engine_for, takes_options
from .sources import Source, load

log = logging.getLogger(__name__)

WAVEFORM_SAMPLES = 16  # on each side of a mismatch


@takes_options(engine="rtl")
def diff(
    source: Source, *, waveforms: str | os.PathLike[str] | None = None, **options: Unpack[Options]
) -> Diff:
    """Compare an engine with the model. A mismatch leaves a VCD file in the folder `waveforms`."""
    recording = load(source, options)
    folder = None if waveforms is None else Path(waveforms)
    return compare(engine_for(options, "rtl"), recording, folder)


def compare(engine: Engine, recording: Recording, waveforms: Path | None = None) -> Diff:
    samples = core_input(engine.params, recording)
    result = diffs.diff(engine, samples)
    if result.mismatch and (reason := getattr(engine, "why_it_may_differ", None)):
        log.warning("%s", reason)
    design: Design | None = getattr(engine, "design", None)  # a board has none
    if result.mismatch is None or waveforms is None or design is None:
        return result

    path = waveforms / f"{recording.name}.{engine_name(engine)}.vcd"
    path.parent.mkdir(parents=True, exist_ok=True)
    first = max(result.mismatch.sample - WAVEFORM_SAMPLES, 0)
    last = result.mismatch.sample + WAVEFORM_SAMPLES
    Rtl(design).waveform(blocks(engine.params, samples), first, last, path)
    return replace(result, waveform=path)

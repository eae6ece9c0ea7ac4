"""From a recording to its beats."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np

from ..ecg.beats import Beats
from ..ecg.recording import Recording
from ..ecg.reference import find_reference
from ..golden.blocks.reporter import BeatArray
from ..golden.detector import CLASSES
from ..golden.params import CoreParams
from ..sim import engine as engines
from ..sim.progress import reporting_to
from .delays import examples
from .options import Options, engine_for, takes_options
from .sampling import engine_input
from .sources import Source, load

__all__ = ["Beats", "detect", "detector_for", "find_beats", "in_recording_time", "reporting_to"]


@takes_options()
def detect(source: Source, **options: Unpack[Options]) -> Beats:
    """The beats in a record, a file or an array of millivolts, as `qrscore detect` finds them."""
    recording = load(source, options)
    return find_beats(detector_for([source], options), recording)


def detector_for(sources: Sequence[Source], options: Mapping[str, Any]) -> engines.Engine:
    """The engine, with any delay of `auto` found from the sources' usual annotations."""
    return engine_for(options, examples=examples(sources, options, find_reference))


def find_beats(engine: engines.Engine, recording: Recording) -> Beats:
    found = engines.detect(engine, engine_input(engine, recording))
    return in_recording_time(found, engine.params, recording)


def in_recording_time(found: BeatArray, params: CoreParams, recording: Recording) -> Beats:
    sample = np.rint(found["sample"] * (recording.rate / params.rate)).astype(np.int64)
    # A user's design may classify although the core whose parameters it runs under does not.
    classified = params.classifies or found["class"].any()
    timed = "latency" in (found.dtype.names or ())
    latency = found["latency"] if timed else np.full(len(found), params.latency)
    return Beats(
        rate=recording.rate,
        sample=np.minimum(sample, len(recording.millivolts) - 1),
        rr_ms=np.where(found["rr"] > 0, found["rr"] * (1000 / params.rate), np.nan),
        reliable=found["reliable"].copy(),
        noisy=found["noisy"].copy(),
        classes=np.array(CLASSES)[found["class"]] if classified else None,
        latency_ms=None if np.isnan(latency).any() else latency * (1000 / params.rate),
    )

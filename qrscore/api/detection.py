"""From a recording to its beats."""

from dataclasses import replace
from typing import Unpack

import numpy as np

from ..ecg.beats import Beats
from ..ecg.recording import Recording
from ..golden.blocks.glitches import without_glitches
from ..golden.blocks.reporter import BeatArray
from ..golden.detector import CLASSES
from ..golden.params import CoreParams
from ..golden.units import Ints
from ..sim import engine as engines
from ..sim.progress import reporting_to
from .options import Options, engine_for, takes_options
from .sources import Source, load

__all__ = ["Beats", "core_input", "detect", "find_beats", "in_recording_time", "reporting_to"]


@takes_options()
def detect(source: Source, **options: Unpack[Options]) -> Beats:
    """The beats in a record, a file or an array of millivolts, as `qrscore detect` finds them."""
    recording = load(source, options)
    return find_beats(engine_for(options), recording)


def find_beats(engine: engines.Engine, recording: Recording) -> Beats:
    found = engines.detect(engine, core_input(engine.params, recording))
    return in_recording_time(found, engine.params, recording)


def core_input(params: CoreParams, recording: Recording) -> Ints:
    if params.deglitch and recording.rate != params.rate:  # resampling would smear a glitch
        clean = without_glitches(recording.millivolts, recording.rate)
        recording = replace(recording, millivolts=clean)
    return recording.samples(params.rate, params.width, params.microvolts)


def in_recording_time(found: BeatArray, params: CoreParams, recording: Recording) -> Beats:
    sample = np.rint(found["sample"] * (recording.rate / params.rate)).astype(np.int64)
    # A user's design may classify although the core whose parameters it runs under does not.
    classified = params.classifies or found["class"].any()
    return Beats(
        rate=recording.rate,
        sample=np.minimum(sample, len(recording.millivolts) - 1),
        rr_ms=np.where(found["rr"] > 0, found["rr"] * (1000 / params.rate), np.nan),
        reliable=found["reliable"].copy(),
        noisy=found["noisy"].copy(),
        classes=np.array(CLASSES)[found["class"]] if classified else None,
        latency_ms=np.full(len(found), 1000 * params.latency / params.rate),
    )

"""The integer samples that a detector gets from a recording."""

import logging
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..ecg.recording import Recording, live_values
from ..golden.blocks.glitches import without_glitches
from ..golden.params import CoreParams
from ..golden.units import Ints
from ..sim.engine import Engine
from ..sim.sample_format import SampleFormat

if TYPE_CHECKING:
    from ..sim.design import Design

log = logging.getLogger(__name__)


def core_input(params: CoreParams, recording: Recording) -> Ints:
    if params.deglitch and recording.rate != params.rate:  # resampling would smear a glitch
        clean = without_glitches(recording.millivolts, recording.rate, params.rate)
        recording = replace(recording, millivolts=clean)
    return recording.samples(params.rate, params.width, params.microvolts)


def engine_input(engine: "Engine | Design", recording: Recording, *, warn: bool = True) -> Ints:
    """As `core_input`, unless it runs a detector with a format of its own."""
    params, form = engine.params, sample_format(engine)
    if form is None:
        return core_input(params, recording)
    samples = recording.samples(params.rate, form.used_bits, form.microvolts)
    if warn and (clipped := int((np.abs(samples) == form.limit).sum())):
        millivolts = recording.millivolts
        centre = np.median(live) if len(live := live_values(millivolts)) else 0
        peak = 1.03 * np.nanmax(np.abs(millivolts - centre))  # resampling overshoots a little
        log.warning(
            "%s: %s samples clip at %d bits; --set microvolts=%g would fit them",
            *(recording.name, f"{clipped:,}", form.width, form.microvolts_to_fit(max(peak, 1e-3))),
        )
    samples[samples < -form.limit] = params.missing
    return samples


def sample_format(engine: "Engine | Design") -> SampleFormat | None:
    return getattr(getattr(engine, "design", engine), "sample_format", None)

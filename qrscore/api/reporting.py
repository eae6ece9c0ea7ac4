"""A core's run over one recording, gathered for the report page."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Unpack

import numpy as np

from ..ecg.recording import Recording
from ..ecg.report import TRACE_S, Lane, Report
from ..ecg.score import Reference, score_beats
from ..golden.detector import NOISE, Taps
from ..golden.model import Trace
from ..golden.params import CoreParams
from ..golden.units import RATE, Ints
from ..sim.engine import Engine, blocks, collect
from ..support.errors import InputError
from .detection import core_input, in_recording_time
from .engines import engine_name
from .options import Options, engine_for, engine_kind, takes_options
from .scoring import Truth, optional_reference
from .sources import Source, load


@takes_options()
def report(
    source: Source, *, reference: Truth = None, start_s: int = 0, **options: Unpack[Options]
) -> Report:
    """Beats, HRV and any score of a recording; `.save(path)` writes them as one HTML page.

    The page's traces cover an hour from `start_s`. Its figures cover the whole recording.
    """
    recording = load(source, options)
    truth = optional_reference(recording, reference)
    return build_report(engine_for(options), engine_kind(options), recording, truth, start_s)


def build_report(
    engine: Engine,
    kind: str,
    recording: Recording,
    reference: Reference | None,
    start_s: int = 0,
) -> Report:
    if not 0 <= start_s < recording.seconds:
        raise InputError(f"{recording.name} lasts {recording.seconds:.0f} s: start within that")
    params = engine.params
    samples = core_input(params, recording)
    shown = samples[start_s * params.rate : (start_s + TRACE_S) * params.rate]
    recorder = _TapRecorder(params, start_s * RATE, len(shown) * RATE // params.rate)
    found = collect(params, recorder.watch(engine.run(blocks(params, samples))), len(samples))
    beats = in_recording_time(found, params, recording)

    taps = recorder.taps()
    ecg = Lane(
        "ECG", "the core's input, mV", params.rate, shown, params.microvolts / 1000, params.missing
    )
    return Report(
        recording=recording,
        detector=f"{engine_name(engine)} core, {kind} engine",
        beats=beats,
        score=score_beats(reference, beats) if reference else None,
        start_s=start_s,
        lanes=(ecg, *_stage_lanes(params, taps)),
        noise=Lane("noise", "", RATE, taps["decision"] & NOISE) if taps else None,
    )


class _TapRecorder:
    """Keeps one span of each stage, less the stage's delay, so that all line up with the input."""

    def __init__(self, params: CoreParams, start: int, length: int) -> None:
        self._starts = {stage.name: start + stage.delay for stage in params.stages}
        self._length = length
        self._parts: dict[str, list[Ints]] = defaultdict(list)

    def watch(self, traces: Iterator[Trace]) -> Iterator[Trace]:
        for trace in traces:
            for name, values in trace.taps.items():
                start = self._starts[name]
                kept = values[max(0, start) : max(0, start + self._length)]
                self._parts[name].append(kept.copy())
                self._starts[name] -= len(values)
            yield trace

    def taps(self) -> Taps:
        return {name: np.concatenate(parts) for name, parts in self._parts.items()}


def _stage_lanes(params: CoreParams, taps: Taps) -> list[Lane]:
    """A lane for each stage, with its thresholds drawn over it. Some engines show no stages."""
    stages = [stage for stage in params.stages if stage.name in taps]
    # The last stage that has a threshold decides. In a core with none, its own last stage does.
    compared = [stage.threshold_of for stage in params.detector_stages if stage.threshold_of]
    deciding = compared[-1] if compared else params.detector_stages[-1].name
    lanes = []
    for stage in (stage for stage in stages if stage.threshold_of is None):
        over = [other for other in stages if other.threshold_of == stage.name]
        thresholds = tuple(Lane(other.name, other.doc, RATE, taps[other.name]) for other in over)
        lane = Lane(stage.name, stage.doc, RATE, taps[stage.name], thresholds=thresholds)
        lanes.append(replace(lane, decides=stage.name == deciding))
    return lanes

"""A core's run over one recording, gathered for the report page."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Unpack

import numpy as np

from ..ecg.lags import Lags
from ..ecg.recording import Recording
from ..ecg.report import TRACE_S, Lane, Report
from ..ecg.score import Reference, score_beats
from ..golden.detector import NOISE, Taps
from ..golden.model import Trace
from ..golden.params import CoreParams
from ..golden.units import RATE, Ints
from ..hdl.registry import parameters
from ..sim.engine import Engine, blocks, collect
from ..support.errors import InputError
from .delays import examples, suggest_delay
from .detection import in_recording_time
from .engines import engine_name
from .logs import BeatLog, LogPath, open_log
from .options import Options, engine_for, engine_kind, is_foreign, takes_options
from .sampling import core_input, engine_input, sample_format
from .scoring import Truth, optional_reference
from .sources import Source, load


@takes_options()
def report(
    source: Source,
    *,
    reference: Truth = None,
    start_s: int = 0,
    test: LogPath = None,
    test_fs: float | None = None,
    test_column: str | int | None = None,
    **options: Unpack[Options],
) -> Report:
    """Beats, HRV and any score of a recording; `.save(path)` writes them as one HTML page.

    The page's traces cover an hour from `start_s`. Its figures cover the whole recording. With
    `test`, the beats are those in that log.
    """
    recording = load(source, options)
    truth = optional_reference(recording, reference)
    if beat_log := open_log(test, test_fs, test_column, options):
        result = _log_report(beat_log, recording, truth, start_s)
    else:
        engine = engine_for(options, examples=examples([recording], {}, lambda _: truth))
        result = build_report(engine, engine_kind(options), recording, truth, start_s)
    if truth and (beat_log or is_foreign(options)) and options.get("delay") is None:
        suggest_delay(Lags.between(truth.time_s, result.beats.time_s))
    return result


def build_report(
    engine: Engine,
    kind: str,
    recording: Recording,
    reference: Reference | None,
    start_s: int = 0,
) -> Report:
    params = engine.params
    samples = engine_input(engine, recording)
    microvolts = (sample_format(engine) or params).microvolts
    ecg = _ecg_lane(recording, samples, params, microvolts, start_s)
    shown = min(len(samples) - start_s * params.rate, TRACE_S * params.rate)
    recorder = _TapRecorder(params, start_s * RATE, shown * RATE // params.rate)
    found = collect(params, recorder.watch(engine.run(blocks(params, samples))), len(samples))
    beats = in_recording_time(found, params, recording)

    taps = recorder.taps()
    return Report(
        recording=recording,
        detector=f"{engine_name(engine)} core, {kind} engine",
        beats=beats,
        score=score_beats(reference, beats) if reference else None,
        start_s=start_s,
        lanes=(ecg, *_stage_lanes(params, taps)),
        noise=Lane("noise", "", RATE, taps["decision"] & NOISE) if taps else None,
    )


def _log_report(
    beat_log: BeatLog, recording: Recording, reference: Reference | None, start_s: int
) -> Report:
    params = parameters()
    ecg = _ecg_lane(recording, core_input(params, recording), params, params.microvolts, start_s)
    beats = beat_log.beats(recording, reference.time_s if reference else None, recording.rate)
    return Report(
        recording=recording,
        detector=f"the beats in {beat_log.path.name}",
        beats=beats,
        score=score_beats(reference, beats) if reference else None,
        start_s=start_s,
        lanes=(ecg,),
        noise=None,
    )


def _ecg_lane(
    recording: Recording, samples: Ints, params: CoreParams, microvolts: float, start_s: int
) -> Lane:
    if not 0 <= start_s < recording.seconds:
        raise InputError(f"{recording.name} lasts {recording.seconds:.0f} s: start within that")
    shown = samples[start_s * params.rate : (start_s + TRACE_S) * params.rate]
    return Lane(
        "ECG", "the core's input, mV", params.rate, shown, microvolts / 1000, params.missing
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

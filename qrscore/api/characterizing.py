"""A simulator's tests, played to a core."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Unpack

import numpy as np

from ..ecg.beats import Beats
from ..ecg.recording import Recording
from ..ecg.simulator import Sketch
from ..ecg.simulator_tests import JUDGED_SECONDS, SECONDS, SETTLE_SECONDS, Case, Demand, cases
from ..golden.params import CoreParams
from ..ip.registers import AVERAGED_INTERVALS
from ..sim.engine import Engine
from ..support.errors import InputError
from .detection import find_beats
from .options import Running, engine_for, is_foreign

TESTS = tuple(dict.fromkeys(case.test for case in cases()))
BPM_TOLERANCE = 2
RELIABLE_SHARE = 90
WRONG_SHARE = 0.1
"""An interval that is off by more than this share of the true one is wrong."""


@dataclass(frozen=True)
class Outcome:
    """What a core made of one case, in the 30 s that are judged."""

    test: str
    case: str
    demand: str
    true_bpm: float
    counted_bpm: float
    reliable: float
    """Per cent of the counted beats."""
    wrong: int
    """Reliable intervals that are over 10% off."""
    response_s: float | None
    """After a step in rate, the time until the heart-rate register is right for good."""
    verdict: str
    """`pass`, `skipped`, or else what is wrong."""

    @property
    def failed(self) -> bool:
        return self.verdict not in ("pass", "skipped")

    def figures(self) -> dict[str, Any]:
        return asdict(self)


def characterize(tests: Iterable[str] = (), **options: Unpack[Running]) -> list[Outcome]:
    """Play an ECG simulator's tests to a core, as `qrscore characterize` does; by default, all."""
    for name in options.keys() - Running.__annotations__.keys():
        raise TypeError(f"characterize() got an unexpected keyword argument {name!r}")
    return list(outcomes(tests, options))


def outcomes(tests: Iterable[str], options: Mapping[str, Any]) -> Iterator[Outcome]:
    chosen = [tests] if isinstance(tests, str) else list(tests)
    for name in set(chosen) - set(TESTS):
        raise InputError(f"no test {name!r}: choose from {', '.join(TESTS)}")
    engine, gated = engine_for(options), None
    for case in cases():
        if chosen and case.test not in chosen:
            continue
        if case.test == "standstill" and engine.params.name == "swt" and not is_foreign(options):
            case = replace(case, demand=Demand.NO_RELIABLE_BEAT)  # it has no way to know a P wave
        if not case.least_height or engine.params.least_height:
            yield play(engine, case)
        elif is_foreign(options) or options.get("port") not in (None, "sim"):
            yield Outcome(case.test, case.name, case.demand.value, 0, 0, 0, 0, None, "skipped")
        else:  # only a core that we build ourselves can be given the parameter
            settings = {**options.get("settings", {}), "least_height": case.least_height}
            gated = gated or engine_for({**options, "settings": settings})
            yield play(gated, case)


def recording(case: Case, rate: int) -> Recording:
    case.draw(sketch := Sketch(SECONDS, rate))
    return Recording(case.name, rate, sketch.recorded().astype(np.float32))


def play(engine: Engine, case: Case) -> Outcome:
    return judge(case, find_beats(engine, recording(case, engine.params.rate)), engine.params)


def judge(case: Case, beats: Beats, params: CoreParams) -> Outcome:
    start, end = SETTLE_SECONDS, SETTLE_SECONDS + JUDGED_SECONDS
    true = case.beats[(case.beats >= start) & (case.beats < end)]
    true_rr = float(true[-1] - true[-2]) if len(true) else np.inf
    if len(true):  # whole intervals, with their ends well clear of the beats
        start, end = true[0] - true_rr / 2, true[-1] + true_rr / 2
    judged = (beats.time_s >= start) & (beats.time_s < end)
    true_bpm, counted_bpm = 60 / true_rr, 60 * int(judged.sum()) / float(end - start)
    vouched = beats.rr_ms[judged & beats.reliable] / 1000
    reliable = 100 * len(vouched) / max(int(judged.sum()), 1)
    wrong = int((np.abs(vouched / true_rr - 1) > WRONG_SHARE).sum())

    demand, counted = case.demand, abs(counted_bpm - true_bpm) <= BPM_TOLERANCE + 1e-6
    response = _response(case, beats, params, true_bpm) if demand is Demand.RESPONSE else None
    faults = {
        "vouches for a wrong rate": wrong > 1,
        "finds beats": demand is Demand.NO_BEAT and bool(judged.any()),
        "vouches for beats": demand is Demand.NO_RELIABLE_BEAT and len(vouched),
        "counts wrongly": demand in (Demand.VOUCHED_RATE, Demand.RATE) and not counted,
        "doubts the rate": demand is Demand.VOUCHED_RATE and reliable < RELIABLE_SHARE,
        "vouches for some": demand is Demand.RATE_OR_DOUBT and len(vouched) and not counted,
        "never settles": demand is Demand.RESPONSE and response is None,
    }
    verdict = next((fault for fault, found in faults.items() if found), "pass")
    rounded = round(true_bpm, 1), round(counted_bpm, 1), round(reliable, 1)
    return Outcome(case.test, case.name, demand.value, *rounded, wrong, response, verdict)


def _response(case: Case, beats: Beats, params: CoreParams, bpm: float) -> float | None:
    """From the last beat at the old rate. The register has the mean of the latest intervals."""
    intervals = beats.rr_ms[beats.reliable]
    latest = (intervals[: n + 1][-AVERAGED_INTERVALS:] for n in range(len(intervals)))
    right = np.array([abs(60_000 / rr.mean() - bpm) <= BPM_TOLERANCE for rr in latest], np.bool_)
    if not right[-1:].any():
        return None
    settled = beats.time_s[beats.reliable][np.flatnonzero(~right).max(initial=-1) + 1]
    step = case.beats[case.beats < SETTLE_SECONDS][-1]
    return round(float(settled - step) + params.latency / params.rate, 1)

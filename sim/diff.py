"""Compares an engine with the golden model: every stage at every sample, and every beat field."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..golden.blocks.reporter import BEAT_FIELDS, BeatArray
from ..golden.model import Trace
from ..golden.params import CoreParams
from ..golden.units import RATE, Ints
from .engine import LATEST_BEAT_SECONDS, Engine, Golden, Stalled, Unwrapper, blocks


@dataclass(frozen=True)
class Mismatch:
    stage: str
    """A stage's name, `beat.<field>`, or `handshake` if the engine stalled."""
    sample: int
    """The sample at the core's input after which the difference showed."""
    model: int | None
    engine: int | None
    """The two values; None from a side that gave nothing."""
    beat: int | None = None
    """Which beat differs, counted from 0, if it is one."""
    peak: int | None = None
    """The sample of that beat's R peak."""

    def __str__(self) -> str:
        if self.stage == "handshake":
            return f"the core took more clocks than it promises at sample {self.sample}"
        model, engine = ("nothing" if v is None else v for v in (self.model, self.engine))
        text = f"{self.stage} differs at sample {self.sample}: model {model}, engine {engine}"
        return text if self.beat is None else f"{text} (beat {self.beat}, R peak at {self.peak})"


@dataclass(frozen=True)
class Diff:
    """What was found equal, up to the first mismatch if there is one."""

    samples: int
    beats: int
    stages: int
    mismatch: Mismatch | None
    waveform: Path | None = None
    """A VCD file of the samples around the mismatch."""


def diff(engine: Engine, samples: Ints) -> Diff:
    params = engine.params
    models = Golden(params).run(blocks(params, samples))
    beats = _BeatMatcher(params, len(samples))
    fed = steps = stages = 0
    try:
        for model, actual in zip(models, engine.run(blocks(params, samples)), strict=True):
            stages = len(actual.taps)
            beats.add(model, actual)
            found = [*_stage_mismatches(model, actual, steps, params.rate), *beats.mismatches()]
            if found:
                # Among equals `min` keeps the first, which is the one furthest upstream.
                return Diff(fed, beats.equal, stages, min(found, key=lambda item: item.sample))
            fed += model.fed
            steps += len(model.taps["ecg"])
    except Stalled as stall:
        return Diff(fed, beats.equal, stages, Mismatch("handshake", stall.taken, None, None))
    for mismatch in beats.mismatches(final=True):
        return Diff(min(mismatch.sample, len(samples)), beats.equal, stages, mismatch)
    return Diff(len(samples), beats.equal, stages, None)


class _BeatMatcher:
    """Pairs the two sides' beats in order, as a pipelined design gives its own late."""

    def __init__(self, params: CoreParams, length: int) -> None:
        self._latency = params.latency
        self._unwrappers = Unwrapper(params), Unwrapper(params)
        self._waiting = [np.zeros(0, BEAT_FIELDS)] * 2
        # What follows the recording differs between engines, and so may the beats within it.
        self._flush = length, length + params.latency + (LATEST_BEAT_SECONDS + 1) * params.rate
        self._fed, self._last_peak = 0, -1
        self.equal = 0
        """Beats found equal so far."""

    def add(self, model: Trace, actual: Trace) -> None:
        start, end = self._flush
        for side, trace in enumerate((model, actual)):
            beats = self._unwrappers[side](trace)
            beats = beats[(beats["sample"] < start) | (beats["sample"] >= end)]
            self._waiting[side] = np.append(self._waiting[side], beats)
        self._fed += model.fed

    def mismatches(self, *, final: bool = False) -> list[Mismatch]:
        """The first beat that differs, if any. One with no partner does only when it is `final`."""
        model, actual = self._waiting
        paired = min(len(model), len(actual))
        n = _first_difference(*(side if final else side[:paired] for side in self._waiting))
        equal = paired if n is None else n
        if equal:
            self._last_peak = int(model["sample"][equal - 1])
        self.equal += equal
        self._waiting = [model[equal:], actual[equal:]]
        return [] if n is None else [self._describe(model[n : n + 1], actual[n : n + 1])]

    def _describe(self, model: BeatArray, actual: BeatArray) -> Mismatch:
        names = BEAT_FIELDS.names or ()
        name = next(name for name in names if _at(model[name], 0) != _at(actual[name], 0))
        # One beat more or less shows at the earlier of the two, unless its position is nonsense.
        peaks = [*model["sample"].tolist(), *actual["sample"].tolist()]
        peak = min((peak for peak in peaks if peak > self._last_peak), default=self._last_peak)
        sample = min(peak + self._latency, self._fed - 1)
        values = _at(model[name], 0), _at(actual[name], 0)
        return Mismatch(f"beat.{name}", sample, *values, self.equal, peak)


def _stage_mismatches(model: Trace, actual: Trace, steps: int, rate: int) -> list[Mismatch]:
    found = []
    for name, values in actual.taps.items():
        n = _first_difference(model.taps[name], values)
        if n is not None:
            sample = ((steps + n + 1) * rate - 1) // RATE
            found.append(Mismatch(name, sample, _at(model.taps[name], n), _at(values, n)))
    return found


def _first_difference(one: NDArray, other: NDArray) -> int | None:
    shared = min(len(one), len(other))
    different = one[:shared] != other[:shared]
    if different.any():
        return int(different.argmax())
    return None if len(one) == len(other) else shared


def _at(values: NDArray[np.integer], n: int) -> int | None:
    return int(values[n]) if n < len(values) else None

"""Compares an engine with the golden model: every stage at every sample, and every beat field."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..golden.blocks.reporter import BEAT_FIELDS, BeatArray
from ..golden.model import Trace
from ..golden.params import CoreParams
from ..golden.units import RATE, Ints
from ..support.errors import ToolError
from .engine import LATEST_BEAT_SECONDS, TIMED_FIELDS, Engine, Golden, Stalled, Unwrapper, blocks
from .progress import followed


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
class Extent:
    """How much differs from the first mismatch to the end of the recording, that one included."""

    beats: int
    differing_beats: int
    values: int = 0
    """Of the stage that differed first, if it was a stage."""
    differing_values: int = 0

    def __str__(self) -> str:
        beats = _share(self.differing_beats, self.beats, "beats")
        if self.values:
            values = _share(self.differing_values, self.values, "values")
            return f"from there on, the stage differs in {values}, and the output in {beats}"
        return f"from there on, {beats} differ{'s' * (self.differing_beats == 1)}"


@dataclass(frozen=True)
class Diff:
    """What was found equal, up to the first mismatch if there is one."""

    samples: int
    beats: int
    stages: int
    mismatch: Mismatch | None
    waveform: Path | None = None
    """A VCD file of the samples around the mismatch."""
    extent: Extent | None = None
    """None if the engine did not get to the end."""

    @property
    def failure(self) -> str | None:
        """The mismatch and its extent in words."""
        return "; ".join(str(part) for part in (self.mismatch, self.extent) if part) or None


def diff(
    engine: Engine, samples: Ints, model: Engine | None = None, *, to_the_end: bool = False
) -> Diff:
    """`model` is the golden one by default. `to_the_end` goes on after a mismatch to size it."""
    params = engine.params
    model = model or Golden(params)
    runs = (side.run(blocks(params, samples)) for side in (model, engine))
    traces = zip(next(runs), followed(next(runs), len(samples)), strict=True)
    beats = _BeatMatcher(params, len(samples), compared_fields(engine, model))
    fed = steps = stages = 0
    try:
        for expected, actual in traces:
            stages = len(actual.taps.keys() & expected.taps.keys())
            beats.add(expected, actual)
            found = [*_stage_mismatches(expected, actual, steps, params.rate), *beats.mismatches()]
            if found:
                # Among equals `min` keeps the first, which is the one furthest upstream.
                first = min(found, key=lambda item: item.sample)
                result = Diff(fed, beats.equal, stages, first)
                if not to_the_end:
                    return result
                return replace(result, extent=_extent(first, (expected, actual), traces, beats))
            fed += expected.fed
            steps += len(expected.taps.get("ecg", ()))
    except Stalled as stall:
        return Diff(fed, beats.equal, stages, Mismatch("handshake", stall.taken or 0, None, None))
    return beats.verdict(stages)


def diff_positions(
    params: CoreParams, model: NDArray[np.int64], actual: NDArray[np.int64], length: int
) -> Diff:
    """The same for two finished lists of R peaks."""
    traces = [Trace(length, np.zeros(len(side), TIMED_FIELDS), {}) for side in (model, actual)]
    traces[0].beats["sample"], traces[1].beats["sample"] = model, actual
    beats = _BeatMatcher(replace(params, index_bits=32), length, ["sample"])
    beats.add(*traces)
    return beats.verdict(stages=0)


def compared_fields(*sides: object) -> list[str]:
    """The fields of a beat that both sides give. A user's may give only its position."""
    names = BEAT_FIELDS.names or ()
    given = [getattr(getattr(side, "design", side), "fields", names) for side in sides]
    return [name for name in names if all(name in fields for fields in given)]


def _extent(
    first: Mismatch,
    current: tuple[Trace, Trace],
    rest: Iterator[tuple[Trace, Trace]],
    beats: "_BeatMatcher",
) -> Extent | None:
    unequal = [_unequal(first.stage, *current)]
    try:
        for traces in rest:
            beats.add(*traces)
            unequal.append(_unequal(first.stage, *traces))
    except ToolError:
        return None
    flags = np.trim_zeros(np.concatenate(unequal), "f")
    return Extent(*beats.differing(), len(flags), int(flags.sum()))


def _unequal(stage: str, model: Trace, actual: Trace) -> NDArray[np.bool_]:
    one, other = (trace.taps.get(stage, np.zeros(0)) for trace in (model, actual))
    flags, shared = np.ones(len(one), np.bool_), min(len(one), len(other))
    flags[:shared] = one[:shared] != other[:shared]
    return flags


def _share(part: int, whole: int, things: str) -> str:
    if part == whole > 1:
        return f"all {whole:,} {things}"
    return f"{'only ' * (part == 1 < whole)}{part:,} of {whole:,} {things}"


class _BeatMatcher:
    """Pairs the two sides' beats in order, as a pipelined design gives its own late."""

    def __init__(self, params: CoreParams, length: int, fields: list[str]) -> None:
        self._latency, self._fields = params.latency, fields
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
            beats = beats[(beats["sample"] >= 0) | (self._fields != ["sample"])]  # moved by a delay
            compared = np.zeros(len(beats), BEAT_FIELDS)
            compared[self._fields] = beats[self._fields]
            self._waiting[side] = np.append(self._waiting[side], compared)
        self._fed += model.fed
        if "latency" in (actual.beats.dtype.names or ()) and len(actual.beats):
            latency = np.median(actual.beats["latency"])
            self._latency = int(latency) if np.isfinite(latency) else self._latency

    def verdict(self, stages: int) -> Diff:
        """Once both sides have given all their beats."""
        length = self._flush[0]
        for mismatch in self.mismatches(final=True):
            equal, extent = min(mismatch.sample, length), Extent(*self.differing())
            return Diff(equal, self.equal, stages, mismatch, extent=extent)
        return Diff(length, self.equal, stages, None)

    def differing(self) -> tuple[int, int]:
        """How many beats follow the equal ones, and how many of them the other side lacks."""
        model, actual = (Counter(side.tolist()) for side in self._waiting)
        most = max(model.total(), actual.total())
        return most, most - (model & actual).total()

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
        n = _first_difference(model.taps.get(name, values), values)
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

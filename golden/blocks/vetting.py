"""Decides which of a detector's beats can be vouched for.

The detector says how clearly each beat stands out of its surroundings. No single sign proves much:
an ectopic beat is early, atrial fibrillation is irregular, and a small beat is faint. So each sign
costs points, and a beat is doubted only when they add up.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..detector import BEAT, DOUBT, GAP, NOISE, Stage
from ..settings import setting
from ..units import Flags, Ints


class Clarity(IntEnum):
    NO_BEAT = 0
    CLEAR = 1
    FAINT = 2
    BURIED = 3


DOUBT_POINTS = 3
CLARITY_POINTS = (0, 0, 1, 3)
# By the interval's length, in whole quarters of the usual interval.
EARLY_POINTS = (3, 3, 2, 0, 0, 0, 0, 0)
"""An early beat may be false, which spoils both its intervals."""
LATE_POINTS = (0, 0, 0, 0, 0, 1, 1, 3)
"""A late one may follow a missed beat, which spoils only that interval."""
USUAL_QUARTERS = 4

SUSPICION_STEPS = (0, -1, 0, 2)
"""Suspicion remembers the clarity of the recent beats. Its top two bits count as points."""
SUSPICION_BITS = 4
WARY = 11
"""A suspicion with which a clear beat that comes on time only just passes."""

DOT, DOT_BITS = 4, 5
"""An interval is *on the dot* within so many samples of the usual one. The quarters tell most of
that, so only so many low bits are compared."""
STEADY_BEATS = 3
FAST_BITS = 7
"""An interval that fits in so many bits is fast: over 169 bpm."""

ALTERNATION_STEPS, ALTERNATION_BITS = (-4, 1), 4
"""For an interval that breaks an alternation, and one that keeps it up. The top bit doubts."""

FORGET_BITS = 10
"""After an interval of `2**FORGET_BITS` samples, 2.8 s, the rhythm is learnt afresh."""


def vetting_switch() -> bool:
    return setting(True, "doubt beats that are unclear or out of rhythm, and flag noise")


def clarity_stage(delay: int) -> Stage:
    return Stage("clarity", "a beat that is 1 clear, 2 faint or 3 buried", delay)


def clarity(faint: Flags, buried: Flags) -> Ints:
    """What a beat at each sample would be."""
    return np.maximum(faint + np.int32(Clarity.CLEAR), buried * np.int32(Clarity.BURIED))


def verdict(seen: int, quarters: int, wariness: int) -> int:
    """The decision on a beat of that `Clarity` and interval, with `wariness` points more."""
    if seen == Clarity.NO_BEAT:
        return 0
    points = CLARITY_POINTS[seen] + wariness
    return (
        BEAT
        | DOUBT * (points + EARLY_POINTS[quarters] >= DOUBT_POINTS)
        | GAP * (points + LATE_POINTS[quarters] >= DOUBT_POINTS)
        | NOISE * (points >= DOUBT_POINTS and wariness > 0)
    )


@dataclass(frozen=True)
class VettingSpec:
    enabled: bool
    """If not, each beat passes undoubted."""
    suspicion: int = 0
    """That at power-up."""
    trusts_steadiness: bool = False
    """For a detector whose clarity falls as the rate rises. Noise does not keep time, so a beat is
    taken to be clear if it and those before it came on the dot, and it had no rival."""
    doubts_alternation: bool = False
    """For a detector that can take each T wave for a beat, which makes its intervals short and long
    in turn. True bigeminy is doubted with it."""


class Vetter:
    def __init__(self, spec: VettingSpec) -> None:
        self._spec = spec
        self._last = -(1 << FORGET_BITS)  # counted from the start of the block
        self._usual: int | None = None
        self._suspicion = spec.suspicion
        self._steady = self._alternation = 0
        self._was_short = self._had_rival = False

    def process(self, seen: Ints, weak: Flags | None = None, rivals: Flags | None = None) -> Ints:
        """From each sample's `Clarity` to its decision.

        The rest is for `trusts_steadiness`. A `weak` beat is below the detector's threshold, and
        counts only in a fast, steady rhythm. `rivals` are peaks that lost to the next beat, or
        that it lost to, though they were as likely: the rate may be twice what it seems.
        """
        if not self._spec.enabled:
            return (seen != 0) * np.int32(BEAT)
        none = np.zeros(len(seen), np.bool_)
        weak, rivals = (none if flags is None else flags for flags in (weak, rivals))
        decisions, places = np.zeros(len(seen), np.int32), np.flatnonzero((seen != 0) | rivals)
        events = places, seen[places], weak[places], rivals[places]
        decisions[places] = list(map(self._judge, *(column.tolist() for column in events)))
        self._last -= len(seen)
        return decisions

    def _judge(self, place: int, seen: int, weak: bool, rival: bool) -> int:
        spec, interval, usual = self._spec, place - self._last, self._usual
        quarters = USUAL_QUARTERS if usual is None else interval // (usual // 4 + 1)
        on_the_dot = (
            usual is not None
            and quarters in (USUAL_QUARTERS - 1, USUAL_QUARTERS)
            and not interval >> FORGET_BITS
            and (interval - usual + DOT) % (1 << DOT_BITS) < 2 * DOT
        )
        steady = spec.trusts_steadiness and on_the_dot and self._steady == STEADY_BEATS
        self._had_rival |= rival
        if seen == Clarity.NO_BEAT or (weak and not (steady and not interval >> FAST_BITS)):
            return 0
        if self._had_rival or steady:
            seen = Clarity.BURIED if self._had_rival else Clarity.CLEAR
        alternates = spec.doubts_alternation and self._alternation >> (ALTERNATION_BITS - 1)
        wariness = self._suspicion >> (SUSPICION_BITS - 2)

        short = quarters < USUAL_QUARTERS
        step = ALTERNATION_STEPS[not on_the_dot and short != self._was_short]
        self._alternation = limited(self._alternation + step, ALTERNATION_BITS)
        self._suspicion = limited(self._suspicion + SUSPICION_STEPS[seen], SUSPICION_BITS)
        self._steady = min(self._steady + 1, STEADY_BEATS) if on_the_dot else 0
        self._usual = None if interval >> FORGET_BITS else (interval + (usual or interval)) >> 1
        self._last, self._was_short, self._had_rival = place, short, False
        return verdict(seen, min(quarters, len(LATE_POINTS) - 1), wariness) | DOUBT * alternates


def limited(count: int, bits: int) -> int:
    return min(max(count, 0), (1 << bits) - 1)

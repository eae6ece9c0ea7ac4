"""Decides which of a detector's beats can be vouched for. It never adds or drops a beat.

The detector says how clearly each beat stands out of its surroundings. No single sign proves much:
an ectopic beat is early, atrial fibrillation is irregular, and a small beat is faint. So each sign
costs points, and a beat is doubted only when they add up.
"""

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


class Vetter:
    """With `enabled` off, it passes each beat undoubted. `suspicion` is that at power-up."""

    def __init__(self, enabled: bool, suspicion: int = 0) -> None:
        self._enabled = enabled
        self._last = -(1 << FORGET_BITS)  # counted from the start of the block
        self._usual: int | None = None
        self._suspicion = suspicion

    def process(self, seen: Ints) -> Ints:
        """From each sample's `Clarity` to its decision."""
        beats = seen != 0
        decisions = beats * np.int32(BEAT)
        if self._enabled:
            places = np.flatnonzero(beats)
            decisions[places] = list(map(self._judge, places.tolist(), seen[places].tolist()))
            self._last -= len(seen)
        return decisions

    def _judge(self, place: int, seen: int) -> int:
        interval, usual, self._last = place - self._last, self._usual, place
        quarters = USUAL_QUARTERS if usual is None else interval // (usual // 4 + 1)
        wariness = self._suspicion >> (SUSPICION_BITS - 2)
        suspicion = self._suspicion + SUSPICION_STEPS[seen]
        self._suspicion = min(max(suspicion, 0), (1 << SUSPICION_BITS) - 1)
        self._usual = None if interval >> FORGET_BITS else (interval + (usual or interval)) >> 1
        return verdict(seen, min(quarters, len(LATE_POINTS) - 1), wariness)

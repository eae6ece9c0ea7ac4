"""Two checks on how tall a beat is in millivolts, which a detector's own gain control forgets.

Both measure a *swing*: how far the ECG has moved in a short, fixed time.

When the ventricles stop and the P waves go on, a detector turns up its gain until it takes those
for beats, in a perfect rhythm. The *standstill watch* remembers that the beats were tall. From then
on, it vouches for no interval in which the ECG swung no more than a P wave does.

The *height gate* drops every beat that is lower than `least_height`.
"""

from enum import IntEnum

import numpy as np

from ..detector import BEAT, DOUBT, GAP, NOISE
from ..units import Flags, Ints
from .arithmetic import any_of, wrapped
from .history import History


class Sign(IntEnum):
    """What the shell saw at a sample, and keeps until the detector has decided on it."""

    NONE = 0
    GAP = 1
    SWING = 2  # more than a P wave's
    TALL_SWING = 3


WATCH_LAG = 10
"""In these 28 ms, a sharp QRS complex swings by all of its height, and a P wave by less."""
WATCH_SHIFT, WATCH_WIDTH = 3, 6
"""The watch counts in steps of 40 µV. Its swing may wrap, having passed both limits on the way."""
P_WAVE_STEPS, TALL_STEPS = 5, 9
"""The most that a P wave swings, 0.2 mV, and the most that a low QRS complex does."""
CONVINCING_BITS = 3
"""So many bits count the beats in a row that change its mind about their being tall."""

GATE_LAG = 22
"""Half of a wide QRS complex."""
GATE_REACH = 36
"""A beat needs a large enough swing within so many samples."""


class SwingMeter:
    def __init__(self) -> None:
        self._earlier = History(WATCH_LAG)

    def process(self, ecg: Ints, gap: Flags) -> Ints:
        """Each sample's `Sign`."""
        steps = ecg >> WATCH_SHIFT
        swing = np.abs(wrapped(steps - self._earlier.delay(steps), WATCH_WIDTH))
        signs = (swing > P_WAVE_STEPS) * np.int32(Sign.SWING) + (swing > TALL_STEPS)
        signs[gap] = Sign.GAP
        return signs


class StandstillWatch:
    """A gap makes it forget, since an electrode may then be back in another place."""

    def __init__(self) -> None:
        self._tall, self._contrary = False, 0
        self._seen = Sign.NONE  # the largest swing since the last beat or gap

    def process(self, decisions: Ints, signs: Ints) -> Ints:
        """Adds a gap at each of the signs' own, and at each beat that may be a P wave."""
        gaps = signs == Sign.GAP
        decisions = decisions | gaps * np.int32(GAP)
        places = np.flatnonzero(gaps | (decisions & BEAT != 0))
        largest = np.maximum.reduceat(np.append(signs, 0), np.append(0, places + 1))
        for place, seen in zip(places.tolist(), largest.tolist(), strict=False):
            if gaps[place]:
                self._tall, self._contrary = False, 0
            else:
                decisions[place] |= self._judge(int(decisions[place]), max(seen, self._seen))
            self._seen = Sign.NONE
        self._seen = max(self._seen, int(largest[-1]))
        return decisions

    def _judge(self, decision: int, seen: int) -> int:
        dwarfed = self._tall and seen == Sign.NONE
        contrary = seen == (Sign.SWING if self._tall else Sign.TALL_SWING)
        self._contrary = self._contrary + 1 if contrary and not decision & (DOUBT | NOISE) else 0
        if self._contrary >> CONVINCING_BITS:
            self._tall, self._contrary = not self._tall, 0
        return GAP * dwarfed


class HeightGate:
    """`delay` is how long the decisions come after the ECG, and `least` is in counts."""

    def __init__(self, least: int, delay: int) -> None:
        self._least = least
        self._earlier = History(GATE_LAG)
        self._large = History(2 * GATE_REACH, np.bool_)
        self._near = History(max(delay - GATE_REACH, 0), np.bool_)

    def process(self, decisions: Ints, ecg: Ints) -> Ints:
        large = np.abs(ecg - self._earlier.delay(ecg)) >= self._least
        near = self._near.delay(any_of(self._large.extend(large), 2 * GATE_REACH + 1))
        return np.where(near, decisions, decisions & ~BEAT)

"""Fires as the score rises through its threshold, and then not again for the lock-out time.

A pulse cannot be taken back. What is learnt after it can only cast doubt on the interval that
follows: that its score fell again before it was ever sure, or that another QRS complex came while
the core was locked out, so that the heart may be faster than it seems.
"""

import numpy as np

from ...blocks.history import History
from ...blocks.picker import RIVAL_DISTANCE
from ...units import Flags


class LockOut:
    def __init__(self, length: int) -> None:
        self._length = length
        self._was_high = History(1, np.bool_)
        self._last = -length  # counted from the start of the block
        self._unproven = False

    def process(self, high: Flags, sure: Flags) -> tuple[Flags, Flags]:
        """Where it fires, and where it loses faith in the interval."""
        fires, gaps = np.zeros((2, len(high)), np.bool_)
        was_high = self._was_high.delay(high)
        for n in np.flatnonzero((high != was_high) | sure).tolist():
            if high[n] and not was_high[n]:
                fires[n] = n - self._last >= self._length
                gaps[n] = RIVAL_DISTANCE < n - self._last < self._length
            elif not high[n]:
                gaps[n] = self._unproven
            if fires[n]:
                self._last, self._unproven = n, True
            self._unproven &= bool(high[n] and not sure[n])
        self._last -= len(high)
        return fires, gaps

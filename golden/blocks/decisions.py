"""Turns decisions that come after a variable time into decisions at a fixed delay."""

import numpy as np

from ..units import Ints


class DecisionRing:
    """Each sample may place one decision on a sample up to `delay` back.

    A decision replaces an earlier one in the same place. One placed before power-up is lost.
    """

    def __init__(self, delay: int) -> None:
        self._delay = delay
        self._waiting = np.zeros(delay, np.int32)
        self._before_start = delay

    def process(self, decisions: Ints, ages: Ints) -> Ints:
        """Place each nonzero decision its age back, and give those of `delay` samples ago."""
        line = np.concatenate([self._waiting, np.zeros(len(decisions), np.int32)])
        placed = np.flatnonzero(decisions != 0)
        if ((ages[placed] < 0) | (ages[placed] > self._delay)).any():
            raise ValueError(f"a decision's age must be from 0 to {self._delay}")
        line[placed + self._delay - ages[placed]] = decisions[placed]
        line[: self._before_start] = 0
        self._before_start = max(self._before_start - len(decisions), 0)
        self._waiting = line[len(decisions) :].copy()
        return line[: len(decisions)]

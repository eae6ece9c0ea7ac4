"""Sums the changes that the guard keeps into the ECG, and lets any offset leak away.

Without the leak, each electrode pop would leave its decay in the ECG but not its edge, and the
ecg would walk to its limit. The leak is set from the ECG a few times a second and is constant
in between. So it subtracts straight lines, which leave the shape of a QRS complex as it is.

Where the ECG is `steep` it is in a large QRS complex, and sets no leak. Otherwise fast, large beats
would push their own baseline so far from zero that it passed for a rail.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..units import Flags, Ints
from .arithmetic import fits

PERIOD_SECONDS = 0.18
PERIOD_SHARE_BITS = 4  # a period takes off a sixteenth of the ECG: a time constant of 2.8 s
DEAD_ZONE_MICROVOLTS = 320


@dataclass(frozen=True)
class LeakSpec:
    period_bits: int
    """The leak is set once in `2**period_bits` samples."""
    shift: int
    """It is the ECG without this many bits, so an ECG near zero does not leak at all."""
    fraction: int
    """Fractional bits of the leak and of the sum."""

    @classmethod
    def design(cls, rate: int, microvolts: float) -> Self:
        period_bits = round(math.log2(PERIOD_SECONDS * rate))
        time_bits = period_bits + PERIOD_SHARE_BITS
        shift = min(round(math.log2(DEAD_ZONE_MICROVOLTS / microvolts)), time_bits)
        return cls(period_bits, shift, time_bits - shift)


class Integrator:
    def __init__(self, width: int, leak: LeakSpec | None) -> None:
        self._width, self._spec = width, leak
        self._fraction = leak.fraction if leak else 0
        self._period = 1 << leak.period_bits if leak else 1 << 30
        self._total = self._leak = self._count = 0

    def process(self, changes: Ints, steep: Flags) -> tuple[Ints, Flags]:
        """The ECG, and where it restarted from zero because it would have overflowed."""
        before = self._total, self._leak
        ecg, restarts = self._sum(changes, steep), np.zeros(len(changes), np.bool_)
        if not fits(ecg, self._width - 1).all():
            self._total, self._leak = before
            self._sum_near_the_limits(changes, steep, ecg, restarts)
        self._count = (self._count + len(changes)) % self._period
        return ecg, restarts

    def _leak_at(self, total: int, steep: bool) -> int:
        if self._spec is None or steep:
            return 0
        return (total >> (self._fraction + self._spec.shift)) + (total < 0)

    def _sum(self, changes: Ints, steep: Flags) -> Ints:
        """A period at a time, as if the ECG had no limits."""
        totals = (np.cumsum(changes, dtype=np.int64) << self._fraction) + self._total
        ends = np.arange(self._period - 1 - self._count, len(changes), self._period)
        lengths = np.diff(ends, prepend=-1, append=len(changes) - 1)
        leaks, lost, leak = [self._leak], 0, self._leak
        periods = totals[ends].tolist(), lengths.tolist(), steep[ends].tolist()
        for total, length, is_steep in zip(*periods, strict=False):
            lost += leak * length
            leak = self._leak_at(total - lost + leak, is_steep)
            leaks.append(leak)
        each = np.repeat(leaks, lengths)
        totals -= np.cumsum(each)
        self._total, self._leak = int(totals[-1]), leak
        return ((totals + each) >> self._fraction).astype(np.int32)

    def _sum_near_the_limits(self, changes: Ints, steep: Flags, ecg: Ints, restarts: Flags) -> None:
        """A sample at a time, as the gateware does: add the change, give the ECG, then leak."""
        half = 1 << (self._width + self._fraction - 1)
        for n, change in enumerate(changes.tolist()):
            total = self._total + (change << self._fraction)
            if not -half <= total < half:
                total, restarts[n] = 0, True
            ecg[n] = total >> self._fraction
            self._total = total - self._leak if -half <= total - self._leak < half else total
            if (self._count + n + 1) % self._period == 0:
                self._leak = self._leak_at(total, steep[n])

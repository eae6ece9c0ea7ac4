"""The rate adapter: any front end's samples to 360 Hz and 5 µV per count.

It interpolates `up` points on a straight line between inputs and averages each `down` of those
points. That average has its nulls at the multiples of 360 Hz, which are the very frequencies
that would alias into the QRS band. It takes only additions.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from ..units import MICROVOLTS, RATE, Flags, Ints
from .history import History

GAIN_BITS = 8


@dataclass(frozen=True)
class AdapterSpec:
    width: int
    up: int
    down: int
    gain: int
    """With `shift`, scales a sum of points to the detector's counts; less than 1% low."""
    shift: int

    @classmethod
    def design(cls, rate: int, width: int, microvolts: float) -> Self:
        up, down = Fraction(RATE, rate).as_integer_ratio()
        mantissa, exponent = math.frexp(microvolts / MICROVOLTS / (up * down))
        return cls(width, up, down, int(mantissa * 2**GAIN_BITS), GAIN_BITS - exponent)

    @property
    def is_identity(self) -> bool:
        return self.up == self.down and self.gain == 1 << self.shift

    @property
    def delay(self) -> Fraction:
        """In input samples: output `n` is centred on input `n * down / up - delay`."""
        return 1 - Fraction(self.down + 1, 2 * self.up)


class Adapter:
    def __init__(self, spec: AdapterSpec) -> None:
        self._spec = spec
        self._input = History(1, np.int64)
        self._spare_points = np.zeros(0, np.int64)
        self._spare_gaps = np.zeros(0, np.bool_)

    def process(self, ecg: Ints, gap: Flags) -> tuple[Ints, Flags]:
        spec = self._spec
        if spec.is_identity:
            return ecg, gap
        recent = self._input.extend(ecg)
        lines = spec.up * recent[:-1, None] + np.outer(np.diff(recent), np.arange(1, spec.up + 1))
        points = np.concatenate([self._spare_points, lines.ravel()])
        gaps = np.concatenate([self._spare_gaps, np.repeat(gap, spec.up)])

        whole = len(points) - len(points) % spec.down
        self._spare_points, self._spare_gaps = points[whole:], gaps[whole:]
        sums = points[:whole].reshape(-1, spec.down).sum(axis=1)
        scaled = (sums * spec.gain >> GAIN_BITS << GAIN_BITS >> spec.shift).astype(np.int32)
        return scaled, np.asarray(gaps[:whole].reshape(-1, spec.down).any(axis=1))

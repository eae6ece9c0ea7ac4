"""Normalisation over sliding windows, with no divider and no second pass.

The signal waits for one window's length. It then meets a threshold that is a share of its own
window's maximum, which is the same as dividing by that maximum. Where two windows overlap, the
lower threshold holds, which gives the beats that either window finds, each once.
"""

from typing import NamedTuple

import numpy as np

from ...blocks.history import History
from ...units import Flags, Ints
from .spec import HIGH_FLOOR, LONE, MEAN_BITS, WindowSpec


class Windowed(NamedTuple):
    strength: Ints
    smooth: Ints
    threshold: Ints
    mean: Ints
    unjoined: Flags
    """An overlap ends here in which nothing passed the thresholds of both windows."""


class Windows:
    def __init__(self, spec: WindowSpec) -> None:
        self._spec = spec
        self._strengths = History(spec.length)
        self._smooths = History(spec.length + spec.smooth_lag)
        self._place = 0  # in the window that is being measured
        self._maxima = [0] * spec.blocks
        self._sum = self._mean = 0
        self._thresholds = [0, 0]  # of the window that is leaving the delay, and the one before
        self._started = self._joined = self._tall = False

    def process(self, strength: Ints, smooth: Ints) -> Windowed:
        spec, size = self._spec, len(smooth)
        late = self._strengths.delay(strength), self._smooths.delay(smooth)
        out = Windowed(
            *late, np.empty_like(smooth), np.empty_like(smooth), np.zeros(size, np.bool_)
        )
        change = smooth - out.smooth

        start = 0
        while start < size:
            block, used = divmod(self._place, spec.block)
            piece = slice(start, min(start + spec.block - used, size))
            overlapping = block == 1  # the second block comes in as a window's first goes out
            out.threshold[piece] = min(self._thresholds) if overlapping else self._thresholds[0]
            out.mean[piece] = self._mean
            if overlapping:
                self._joined |= bool(out.strength[piece].max() > max(self._thresholds))

            self._maxima[block] = max(self._maxima[block], int(strength[piece].max()))
            self._sum += int(change[piece].sum())
            self._place += piece.stop - start
            start = piece.stop
            if self._place == 2 * spec.block:
                out.unjoined[start - 1], self._joined = not self._joined, False
            if self._place == spec.length:
                self._next_window()
        return out

    def _next_window(self) -> None:
        spec = self._spec
        second, largest = sorted(self._maxima)[-2:]
        norm = second if spec.robust and second >= largest - LONE else largest
        threshold = max(norm - spec.drop, spec.floor + HIGH_FLOOR * self._tall)
        self._tall = norm - spec.drop >= spec.floor + HIGH_FLOOR
        self._thresholds = [threshold, self._thresholds[0] if self._started else threshold]
        self._mean = self._sum * spec.reciprocal >> MEAN_BITS
        self._maxima = self._maxima[-1:] + [0] * (spec.blocks - 1)
        self._place, self._started = spec.block, True

"""A convolutional network's input: the signal without its baseline, in units of its own size.

The gain control works on logarithms, so it needs no divider. Its `scale` moves until the
compressed envelope has a fixed mean. Since the compression is bounded, so is the harm that one
artefact can do to the scale.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..units import Ints
from .arithmetic import log2, magnitude
from .history import History
from .scaler_spec import (
    BASELINE_SHIFT,
    COMPRESSED,
    FIRST_SCALE,
    MEAN_COMPRESSED,
    SCALE_FLOOR,
    SCALE_SHIFT,
    SWING_WIDTH,
)

_COMPRESSED = np.array(COMPRESSED, np.int32)


class Scaler:
    def __init__(self) -> None:
        self._baseline = np.zeros(1, np.int32)
        self._scale = np.full(1, FIRST_SCALE << SCALE_SHIFT, np.int32)
        self._previous_log = History(1)

    def process(self, signal: Ints, envelope_log: Ints | None = None) -> tuple[Ints, Ints]:
        """The scale, and the scaled signal as signed bytes. If no envelope is given, the size of
        the sample before stands in for it."""
        swing = _high_pass(signal, self._baseline)
        log = log2(magnitude(swing, SWING_WIDTH))
        if envelope_log is None:
            envelope_log = self._previous_log.delay(log)
        scale, size = _compress(log, envelope_log, self._scale)
        return scale, size ^ (swing >> 31)


@njit(cache=True)
def _high_pass(values: Ints, baseline: NDArray[np.int32]) -> Ints:
    swing, total = np.empty_like(values), baseline[0]
    for n, value in enumerate(values):
        swing[n] = value - (total >> BASELINE_SHIFT)
        total += swing[n]
    baseline[0] = total
    return swing


@njit(cache=True)
def _compress(logs: Ints, envelope_logs: Ints, state: NDArray[np.int32]) -> tuple[Ints, Ints]:
    scales, sizes, total = np.empty_like(logs), np.empty_like(logs), state[0]
    for n in range(len(logs)):
        step = _compressed(envelope_logs[n], total >> SCALE_SHIFT) - MEAN_COMPRESSED
        if step > 0 or total >> SCALE_SHIFT >= SCALE_FLOOR:
            total += step
        scales[n] = total >> SCALE_SHIFT
        sizes[n] = _compressed(logs[n], scales[n])
    state[0] = total
    return scales, sizes


@njit(cache=True)
def _compressed(log: int, scale: int) -> int:
    return _COMPRESSED[min(max(log - scale + len(_COMPRESSED) // 2, 0), len(_COMPRESSED) - 1)]

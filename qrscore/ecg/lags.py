"""The constant delay by which a detector's marks follow the true beats."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .pairing import WINDOW_S

_STEP_S = 0.00025
_LAGS_S = np.arange(-0.5, 4, _STEP_S)
_SHARPNESS_S = 0.05  # narrow, so that the beat before or after matches less well
_HANDICAP = 0.03  # for each second: in a steady rhythm, the shorter of two delays is the likelier


@dataclass(frozen=True, eq=False)
class Lags:
    """A histogram of the times from each true beat to each mark near it. They add with `+`."""

    counts: NDArray[np.int64] = field(default_factory=lambda: np.zeros(len(_LAGS_S), np.int64))
    beats: int = 0

    @classmethod
    def between(cls, true_s: NDArray[np.float64], marks_s: NDArray[np.float64]) -> "Lags":
        marks_s = np.sort(marks_s)
        first, last = (np.searchsorted(marks_s, true_s + lag) for lag in _LAGS_S[[0, -1]])
        counts = np.zeros(len(_LAGS_S), np.int64)
        for n in range(int((last - first).max(initial=0))):
            near = first + n < last
            lags = marks_s[first[near] + n] - true_s[near]
            np.add.at(counts, np.rint((lags - _LAGS_S[0]) / _STEP_S).astype(np.int64), 1)
        return cls(counts, len(true_s))

    def __add__(self, other: "Lags") -> "Lags":
        return Lags(self.counts + other.counts, self.beats + other.beats)

    @property
    def delay_ms(self) -> float | None:
        """The median of the commonest lags; None if there are no marks to tell by."""
        if not self.counts.any():
            return None
        density = np.convolve(
            self.counts, np.bartlett(2 * round(_SHARPNESS_S / _STEP_S) + 1), "same"
        )
        peak = _LAGS_S[(density * (1 - _HANDICAP * np.abs(_LAGS_S))).argmax()]
        total = self._paired(peak).cumsum()
        return round(1000 * float(_LAGS_S[np.searchsorted(total, total[-1] / 2)]), 2)

    @property
    def telling_delay_ms(self) -> float | None:
        """That delay, if taking it off would pair a tenth more of all the true beats."""
        if (delay := self.delay_ms) is None:
            return None
        gain = self._paired(delay / 1000).sum() - self._paired(0).sum()
        return delay if gain > self.beats / 10 else None

    def _paired(self, delay_s: float) -> NDArray[np.int64]:
        return self.counts * (np.abs(_LAGS_S - delay_s) <= WINDOW_S)

"""One lead of an ECG, and the integer samples that a core takes from it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .resample import resampled_blocks, resampled_length


@dataclass(frozen=True, eq=False)
class Recording:
    """`millivolts` holds `rate` samples a second; NaN is a missing sample.

    `overridden_rate` is the rate that the file stated, if the user knew better.
    """

    name: str
    rate: float
    millivolts: NDArray[np.float32]
    lead: str = ""
    path: Path | None = None
    overridden_rate: float | None = None

    @property
    def seconds(self) -> float:
        return len(self.millivolts) / self.rate

    def samples(
        self, rate: int = 360, width: int = 16, microvolts: float = 5.0
    ) -> NDArray[np.int32]:
        """The signal as `width`-bit counts of `microvolts` each, `rate` to a second.

        Sample k is the signal at k / rate seconds. Values saturate at ±(2**(width-1) - 1),
        which leaves the most negative code to mean a missing sample.
        """
        limit = 2 ** (width - 1) - 1
        counts_per_mv = 1000 / microvolts
        offset = round(self._offset(limit / counts_per_mv) * counts_per_mv)

        samples = np.empty(resampled_length(len(self.millivolts), self.rate, rate), np.int32)
        for start, block in resampled_blocks(self.millivolts, self.rate, rate):
            counts = np.clip(np.rint(block * counts_per_mv) - offset, -limit, limit)
            counts[np.isnan(counts)] = -limit - 1
            samples[start : start + len(counts)] = counts
        return samples

    def _offset(self, full_scale_mv: float) -> float:
        """What to subtract so that the signal fits the range: nothing, if it does already."""
        live = live_values(self.millivolts)
        if not len(live) or max(-live.min(), live.max()) <= full_scale_mv:
            return 0.0
        # The median, unlike the midpoint, is not dragged off by an artefact.
        return float(np.median(live))


def live_values(signal: NDArray[np.floating]) -> NDArray[np.floating]:
    """A spread of the signal's values, less those that are missing or stuck at one level."""
    step = len(signal) // 200_000 + 1
    values, following = signal[:-1:step], signal[1::step]
    return values[np.isfinite(values) & (values != following)]

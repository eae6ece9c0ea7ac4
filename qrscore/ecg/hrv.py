"""Heart rate and its variability in the time domain, from reliable RR intervals only."""

import math
from dataclasses import asdict, dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .beats import Beats

# At 360 Hz, 18 samples are exactly 50 ms; rounding must not decide which side they fall on.
_NN50_MS = 50 + 1e-6


@dataclass(frozen=True)
class Hrv:
    """A figure is NaN where there are too few intervals for it. `pnn50` is per cent."""

    intervals: int
    excluded: int
    mean_bpm: float
    mean_rr_ms: float
    sdnn_ms: float
    rmssd_ms: float
    pnn50: float
    sd1_ms: float
    sd2_ms: float

    def figures(self) -> dict[str, float | None]:
        """The figures by name, ready for JSON."""
        return {name: None if math.isnan(v) else round(v, 4) for name, v in asdict(self).items()}


def hrv(beats: Beats) -> Hrv:
    rr = beats.rr_ms[_usable(beats)]
    earlier, later = successive_intervals(beats)
    change = later - earlier
    large = int(np.count_nonzero(np.abs(change) > _NN50_MS))
    return Hrv(
        intervals=len(rr),
        excluded=max(0, len(beats) - 1 - len(rr)),
        mean_bpm=60_000 / _mean(rr),
        mean_rr_ms=_mean(rr),
        sdnn_ms=_sd(rr),
        rmssd_ms=math.sqrt(_mean(change**2)),
        pnn50=100 * large / (len(change) + 1) if len(change) else math.nan,
        sd1_ms=_sd(change) / math.sqrt(2),
        sd2_ms=_sd(later + earlier) / math.sqrt(2),
    )


def nn_hrv(beats: Beats) -> Hrv | None:
    """The same figures from intervals between two normal beats; None if beats have no classes."""
    if beats.classes is None:
        return None
    normal = beats.classes == "N"
    return hrv(replace(beats, reliable=beats.reliable & normal & np.r_[False, normal][:-1]))


def successive_intervals(beats: Beats) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each reliable interval that another follows directly, and that other: the Poincaré plot."""
    usable = _usable(beats)
    both = usable[:-1] & usable[1:]
    return beats.rr_ms[:-1][both], beats.rr_ms[1:][both]


def _usable(beats: Beats) -> NDArray[np.bool_]:
    return beats.reliable & (beats.rr_ms > 0)


def _mean(values: NDArray[np.float64]) -> float:
    return float(values.mean()) if len(values) else math.nan


def _sd(values: NDArray[np.float64]) -> float:
    return float(values.std(ddof=1)) if len(values) > 1 else math.nan

"""From a column of timestamps to an even grid.

A converter samples evenly, whatever the times that a logger puts on its samples. So jitter and
bursts move nothing, and only a delay that is never made up means that samples were lost.
"""

import numpy as np
from numpy.typing import NDArray

from ...support.errors import InputError
from .timestamps import DAY_S

CURE = "split the file there, or ignore its times with --force-fs HZ"

_MAX_STEP_BACK = 500  # in samples; more than any jitter
_MAX_LOOSE_GAP = 1 << 25  # in samples
_CHUNK = 1 << 15  # rows that fit the processor's cache


def fit_clock(
    times: NDArray[np.float64], tick_s: float | None
) -> tuple[NDArray[np.int64] | range, float]:
    """Each row's place on the grid, and the grid's period in the unit of `times`."""
    if period := _steady_period(times):
        return range(len(times)), period

    steps = np.diff(times)
    if tick_s == 1:
        steps[(steps < 60 - DAY_S) & (steps > -DAY_S)] += DAY_S  # past midnight
    rough = _typical_period(np.r_[0, np.cumsum(steps)], min(1024, len(times) // 8))
    if rough <= 0:
        raise InputError("its times hardly advance; give the true rate with --force-fs HZ")
    if abs(steps[0]) > _MAX_STEP_BACK * rough:  # a log's first line is often cut short
        steps[0] = rough
    if steps.min() < -_MAX_STEP_BACK * rough:
        raise InputError(f"time runs backwards after sample {steps.argmin():,}; {CURE}")

    times = np.r_[0, np.cumsum(steps)]
    lost = _lost_on_exact_clock(steps)
    if lost is None:
        # A leap of years would leave too few digits in the fit for the jitter.
        leaps = np.maximum(0, np.rint(steps / rough) - _MAX_LOOSE_GAP)
        times = np.r_[0, np.cumsum(steps - leaps * rough)]
        lost = _lost_on_loose_clock(times, rough)
        return _slots(lost + leaps), _slope(_slots(lost), times)
    slots = _slots(lost)
    return slots, _slope(slots, times)


def is_even(times: NDArray[np.float64]) -> bool:
    """Whether the times are a converter's own, with no jitter."""
    return len(times) > 1 and (
        bool(_steady_period(times)) or _lost_on_exact_clock(np.diff(times)) is not None
    )


def _slots(lost: NDArray[np.float64]) -> NDArray[np.int64]:
    return np.r_[0, np.cumsum(np.minimum(lost, 1e13).astype(np.int64) + 1)]


def _slope(slots: NDArray[np.int64], times: NDArray[np.float64]) -> float:
    centred = slots - slots.mean()
    return float((centred * (times - times[0])).sum() / (centred**2).sum())


def _steady_period(times: NDArray[np.float64]) -> float | None:
    """The period, if all times keep within less than one of a straight line, as most files' do."""
    rows = np.arange(0, len(times), len(times) // _CHUNK + 1)
    period = _slope(rows, times[rows])
    ramp, ends = np.arange(_CHUNK) * period, []
    for start in range(0, len(times), _CHUNK):
        chunk = times[start : start + _CHUNK]
        lateness = chunk - ramp[: len(chunk)]
        ends += [lateness.min() - start * period, lateness.max() - start * period]
    return period if np.ptp(ends) < 0.8 * period else None


def _typical_period(times: NDArray[np.float64], lag: int) -> float:
    lag = max(1, lag)
    return float(np.median((times[lag:] - times[:-lag])[:: len(times) // _CHUNK | 1])) / lag


def _lost_on_exact_clock(steps: NDArray[np.float64]) -> NDArray[np.float64] | None:
    """Samples lost after each row, if nearly every step is one period and none is shorter."""
    usual = np.median(steps[:: len(steps) // _CHUNK | 1])
    if usual <= 0 or steps.min() < 0.9 * usual or np.mean(steps < 1.1 * usual) < 0.9:
        return None
    return np.rint(steps / steps[steps < 1.1 * usual].mean()) - 1


def _lost_on_loose_clock(times: NDArray[np.float64], rough: float) -> NDArray[np.float64]:
    """Samples lost after each row: where even the promptest rows are later than before."""
    if len(times) < 100:  # too few to tell a gap from jitter
        return np.zeros(len(times) - 1)

    from scipy.ndimage import minimum_filter1d

    rows = np.arange(len(times))
    burst = len(times) / max(1, np.count_nonzero(np.diff(times) > rough / 4))
    period = _typical_period(times, min(round(64 * burst), len(times) // 4))
    span = min(round(256 * burst), len(times) // 4)  # rows in which a delay is made up
    starts = np.zeros(1, np.intp)
    for _ in range(3):  # the gaps give a better period, and that gives better gaps
        lateness = times - rows * period
        floor = minimum_filter1d(lateness, span, mode="nearest", origin=-(span // 2))
        jitter = np.ptp(np.quantile(lateness - floor, [0.1, 0.9]))
        gaps = np.diff(floor) > period / 2 + jitter
        gaps[-span // 2 :] &= np.diff(floor)[-span // 2 :] > period + 4 * jitter  # no time to tell
        starts = np.r_[0, np.flatnonzero(gaps) + 1]
        lengths = np.diff(starts, append=len(times))
        centred = rows - np.repeat(starts + (lengths - 1) / 2, lengths)
        period = centred @ times / (centred @ centred)

    level = [np.median(stretch) for stretch in np.split(times - rows * period, starts[1:])]
    lost = np.zeros(len(times) - 1)
    lost[starts[1:] - 1] = np.maximum(0, np.rint(np.diff(level) / period))
    return lost

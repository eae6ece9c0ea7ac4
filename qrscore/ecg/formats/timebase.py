"""Step 5: from a column of times to an even grid.

A converter samples evenly, whatever the times that a logger puts on its samples. So jitter and
bursts move nothing, and only a delay that is never made up means that samples were lost.
"""

import numpy as np
from numpy.typing import NDArray

from ...support.errors import InputError
from .channel import MAX_RATE, MIN_RATE, Request, spread_out
from .columns import Column
from .packets import packet_lengths
from .timestamps import DAY_S

_CURE = "split the file there, or ignore its times with --force-fs HZ"

_MAX_STEP_BACK = 500  # in samples; more than any jitter
_MAX_LOOSE_GAP = 1 << 25  # in samples
_CHUNK = 1 << 15  # rows that fit the processor's cache
_TICKS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}

Floats = NDArray[np.float64]
Rows = NDArray[np.floating]


def on_grid(
    rows: Rows, clock: Column | None, times: Floats | None, rate: float | None, request: Request
) -> tuple[NDArray[np.float32], float | None]:
    """The samples and their rate, from a sample or a packet in each row and any stated `rate`."""
    if times is not None:
        rows, times = _without_repeats(*_timed_rows(rows, times), request)
    values = rows.ravel()
    if (size := rows.shape[1]) > 1:
        lengths = packet_lengths(rows)
        lengths = lengths if np.mean(lengths[:-1] < size) > 0.02 else np.full(len(rows), size)
        values = rows[np.arange(size) < lengths[:, None]]
        times = None if times is None else np.repeat(times, lengths)
    if clock and times is not None:
        slots, period = fit_clock(times, clock.tick_s, values)
        if not rate:
            rate = _measured_rate(clock, period, int(slots[-1] + 1), request)
        elif clock.tick_s and abs(rate * period * clock.tick_s - 1) > 0.02:
            request.warn(f"its times disagree with its rate of {rate:g} Hz; --force-fs overrides")
        if slots[-1] >= len(values):
            hertz = rate or request.fs or MIN_RATE
            values = spread_out(request, values[:, None], np.asarray(slots), hertz, _CURE)
    return values.astype(np.float32, copy=False), rate


def _timed_rows(rows: Rows, times: Floats) -> tuple[Rows, Floats]:
    """Without the rows that hold no sample. One that only lacks its time is given one."""
    if not (timed := np.isfinite(times)).all():
        kept = timed | np.isfinite(rows[:, 0])
        # Unless only packets have times, what follows the last is a footer, such as a mean.
        kept[np.flatnonzero(timed)[-1] + 1 :] &= timed.mean() < 0.5
        rows, known, times = rows[kept], np.flatnonzero(timed[kept]), times[timed]
        ramp = np.arange(len(rows)) * np.median(np.diff(times) / np.diff(known))
        times = ramp + np.interp(np.arange(len(rows)), known, times - ramp[known])
    if (empty := np.isnan(rows[:, 0])).any() and not _is_even(times) and _is_even(times[~empty]):
        rows, times = rows[~empty], times[~empty]
    return rows, times


def _without_repeats(rows: Rows, times: Floats, request: Request) -> tuple[Rows, Floats]:
    """A packet that a radio link sends again has the same times, and the same values."""
    if np.all(times[1:] > times[:-1]):
        return rows, times
    order = np.argsort(times, kind="stable")
    size = int(np.median(np.unique(times, return_counts=True)[1]))  # rows that share a time
    again = np.flatnonzero(times[order[size:]] == times[order[:-size]])
    first, second = (np.nan_to_num(rows[order[k]]) for k in (again, again + size))
    if len(np.unique(first)) < 3 or np.mean(first == second) < 0.95:
        return rows, times
    request.warn(f"leaving out {len(again)} rows that repeat earlier ones; --force-fs keeps them")
    return np.delete(rows, order[again + size], 0), np.delete(times, order[again + size])


def _measured_rate(clock: Column, period: float, length: int, request: Request) -> float | None:
    # The range of rates spans less than 1,000, so at most one of these units fits.
    units = [u for u, tick in _TICKS.items() if MIN_RATE * 0.99 <= 1 / (period * tick) <= MAX_RATE]
    rate = 1 / (period * (clock.tick_s or _TICKS[(units or ["s"])[0]]))
    if request.fs and (not clock.tick_s or abs(rate / request.fs - 1) < 0.01):
        return request.fs
    if abs(round(rate) / rate - 1) * length < 1:  # drifts by less than a sample in all
        rate = float(round(rate))
    if not clock.tick_s:
        if not (units and (clock.is_time or units == ["s"] or not clock.label)):
            return None
        request.warn(f"times with no unit, read as {units[0]}: {rate:g} Hz; --fs overrides")
    return rate


def fit_clock(
    times: Floats, tick_s: float | None, values: Rows | None = None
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
        raise InputError(f"time runs backwards after sample {steps.argmin():,}; {_CURE}")

    times = np.r_[0, np.cumsum(steps)]
    if fitted := _fit_packets(times, steps, values):
        return fitted
    if (lost := _lost_on_exact_clock(steps)) is None:
        # A leap of years would leave too few digits in the fit for the jitter.
        leaps = np.maximum(0, np.rint(steps / rough) - _MAX_LOOSE_GAP)
        times = np.r_[0, np.cumsum(steps - leaps * rough)]
        lost = _lost_on_loose_clock(times, rough)
        return _slots(lost + leaps), _slope(_slots(lost), times)
    slots = _slots(lost)
    return slots, _slope(slots, times)


def _is_even(times: Floats) -> bool:
    """Whether the times are a converter's own, with no jitter."""
    return len(times) > 1 and (
        bool(_steady_period(times)) or _lost_on_exact_clock(np.diff(times)) is not None
    )


def _slots(lost: Floats) -> NDArray[np.int64]:
    return np.r_[0, np.cumsum(np.minimum(lost, 1e13).astype(np.int64) + 1)]


def _slope(slots: NDArray[np.int64], times: Floats) -> float:
    centred = slots - slots.mean()
    return float((centred * (times - times[0])).sum() / (centred**2).sum())


def _floor(lateness: Floats, span: int) -> Floats:
    """The least of each lateness and of those that follow it: what is never made up."""
    from scipy.ndimage import minimum_filter1d

    return minimum_filter1d(lateness, span, mode="nearest", origin=-(span // 2))


def _steady_period(times: Floats, band: float = 0.8) -> float | None:
    """The period, if all times keep within `band` periods of a straight line, as most files' do."""
    rows = np.arange(0, len(times), len(times) // _CHUNK + 1)
    period = _slope(rows, times[rows])
    ramp, ends = np.arange(_CHUNK) * period, []
    for start in range(0, len(times), _CHUNK):
        chunk = times[start : start + _CHUNK]
        lateness = chunk - ramp[: len(chunk)]
        ends += [lateness.min() - start * period, lateness.max() - start * period]
    return period if np.ptp(ends) < band * period else None


def _typical_period(times: Floats, lag: int) -> float:
    lag = max(1, lag)
    return float(np.median((times[lag:] - times[:-lag])[:: len(times) // _CHUNK | 1])) / lag


def _lost_on_exact_clock(steps: Floats) -> Floats | None:
    """Samples lost after each row, if nearly every step is one period and none is shorter."""
    usual = np.median(steps[:: len(steps) // _CHUNK | 1])
    if usual <= 0 or steps.min() < 0.9 * usual or np.mean(steps < 1.1 * usual) < 0.9:
        return None
    return np.rint(steps / steps[steps < 1.1 * usual].mean()) - 1


def _fit_packets(
    times: Floats, steps: Floats, values: Rows | None
) -> tuple[NDArray[np.int64], float] | None:
    """The same as `fit_clock`, if each packet's samples share its time; or else None.

    A step between two times should last as long as one packet. Any more that is never made up is
    lost packets. If that does not explain every step, the times are not those of packets.
    """
    ends = np.flatnonzero(steps)
    sizes, apart = np.diff(ends, prepend=-1, append=len(steps)), steps[ends]
    if len(ends) < 4 or (size := np.median(sizes)) < 2 or apart.min() < 0:
        return None
    if even := np.all(sizes[1:-1] == size):
        sizes[[0, -1]] = size  # a log may begin and end within a packet

    def excess(spanned: NDArray[np.intp]) -> Floats:
        """In samples, how much longer each step is than the packet that it spans."""
        usual = apart / spanned < (1.5 if even else 1.2) * np.quantile(apart / spanned, 0.25)
        return apart * spanned[usual].sum() / apart[usual].sum() - spanned

    # The time is that of a packet's first sample, or of its last.
    trials = (sizes[:-1], ends + 1), (sizes[1:], ends)
    spanned, stamped = min(trials, key=lambda trial: np.median(np.abs(excess(trial[0]))))
    late, odd, whole = excess(spanned), spanned != size, size if even else 1
    if not even and np.median(np.abs(late[odd] / (spanned[odd] - size))) > 0.5:
        return None  # the sizes vary but the steps do not, so it is the clock that is coarse
    rises = np.diff(_floor(np.r_[0, np.cumsum(late)], 32))
    missed = np.rint(rises / whole) * whole * (rises > spanned.min() / 2)
    if np.abs(rises - missed).max() > size / 3 or missed.max() > _MAX_LOOSE_GAP:
        return None
    # Short packets that wait for a link's turn look like regular losses, but tear no signal.
    gaps, band = ends[missed > 0], 1.2 * apart.max() / apart.mean()
    if size < 64 and len(gaps) > 3 and _steady_period(times[stamped], band):
        jumps = np.nan_to_num(np.abs(np.diff(times * 0 if values is None else values)))
        if jumps[gaps].mean() <= 1.5 * jumps.mean():
            return None
    slots = _slots(np.bincount(ends, missed, len(steps)).astype(np.float64))
    return slots, _slope(slots[stamped], times[stamped])


def _lost_on_loose_clock(times: Floats, rough: float) -> Floats:
    """Samples lost after each row: where even the promptest rows are later than before."""
    if len(times) < 100:  # too few to tell a gap from jitter
        return np.zeros(len(times) - 1)

    rows = np.arange(len(times))
    burst = len(times) / max(1, np.count_nonzero(np.diff(times) > rough / 4))
    period = _typical_period(times, min(round(64 * burst), len(times) // 4))
    span = min(round(256 * burst), len(times) // 4)  # rows in which a delay is made up
    starts = np.zeros(1, np.intp)
    for _ in range(3):  # the gaps give a better period, and that gives better gaps
        lateness = times - rows * period
        floor = _floor(lateness, span)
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

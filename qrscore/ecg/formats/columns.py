"""Telling the signal in a table from the columns that count time or rows."""

import logging
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...support.errors import InputError
from .channel import MAX_RATE, MIN_RATE, Channel, Request, spread_out
from .leads import choose_lead, is_ecg, is_flag, per_millivolt
from .packets import find_packet, packet_lengths
from .radix import roughness
from .timebase import CURE, fit_clock, is_even

log = logging.getLogger(__name__)

HEAD_ROWS = 3000  # a column is judged on this many
_FLAG_LEVELS = 3

_TIME = re.compile(r"time|zeit|elapsed|^(t|temps|tiempo|tempo)$", re.I)
_INDEX = re.compile(r"sample|index|seq|count|packet|frame|^(n|i|idx|id|no|nr|row|#)$", re.I)
_PLAIN_ECG = re.compile(r"(e[ck]g|raw|adc|value|data|signal|lead|ch|i|v|[\W\d_])+", re.I)
_UNIT_IN_TITLE = re.compile(r"(.*?)\s*(?:[(\[]\s*(.*?)\s*[)\]]|[_ /]([^\W_]+))")
_SECONDS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0),
    **dict.fromkeys(["ms", "msec", "millis", "milliseconds"], 1e-3),
    **dict.fromkeys(["us", "μs", "usec", "micros", "microseconds"], 1e-6),
    **dict.fromkeys(["ns", "nanoseconds"], 1e-9),
    **dict.fromkeys(["min", "minutes"], 60.0),
}


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    label: str
    unit: str
    head: NDArray[np.float64]
    thousands: str = ""
    radix: int | None = None  # of hardware words, which may be in two's complement
    timestamps: bool = False

    @classmethod
    def titled(cls, index: int, title: str, head: NDArray[np.float64], unit: str = "") -> "Column":
        """A column whose title may end in its unit, as `ECG (mV)` and `time_ms` do."""
        match = _UNIT_IN_TITLE.fullmatch(title)
        label, suffix = (match[1], match[2] or match[3] or "") if match else (title, title)
        if is_unit(suffix) and title != "V":  # that is a chest lead
            return cls(index, label or title, unit or suffix, head)
        return cls(index, title, unit, head)

    @property
    def tick_s(self) -> float | None:
        return _tick_s(self.unit)

    @cached_property
    def levels(self) -> int:
        return len(np.unique(self.head[np.isfinite(self.head)]))

    @cached_property
    def counts_up(self) -> bool:
        """Whether it rises as a clock or a counter does, even one that wraps."""
        steps = np.diff(self.head[np.isfinite(self.head)])
        return bool((steps > 0).sum() > max(2, 8 * (steps < 0).sum()))

    @property
    def is_time(self) -> bool:
        return bool(self.tick_s or _TIME.search(self.label)) and not is_ecg(self.label)


def is_unit(text: str) -> bool:
    return bool(per_millivolt(text) or _tick_s(text))


def choose_columns(
    path: Path, columns: list[Column], request: Request
) -> tuple[list[Column], Column | None]:
    """The signal's column, or those of its packet, and the column that times it if any does."""
    signals = [c for c in columns if not c.is_time and not c.counts_up]
    if not signals:
        raise InputError("it holds only times or row numbers; export the ECG's column too")
    lively = [c for c in signals if c.levels > _FLAG_LEVELS]
    packet = lively and lively[find_packet(np.column_stack([c.head for c in lively]))]
    signals = [c for c in signals if c not in packet[1:]]
    if request.lead is None:
        signals = _likely(signals)
        if all(is_flag(c.label) and c.levels <= _FLAG_LEVELS for c in signals):
            raise InputError(f"{signals[0].label!r} is only a flag; export the ECG's column too")
        if packet and not any(is_ecg(c.label) for c in signals):
            signals = packet[:1]
    signal = signals[choose_lead(path, [c.label for c in signals], request.lead)]

    rising = [c for c in columns if c.counts_up and not request.force_fs]
    clocks = [c for c in rising if c.tick_s] + [c for c in rising if c.is_time]
    clocks += [c for c in rising if not _INDEX.search(c.label) and not _counts_rows(c)]
    # Whole numbers one apart with no unit may be milliseconds or row numbers.
    clock = clocks[0] if clocks and (clocks[0].tick_s or not _counts_rows(clocks[0])) else None
    return packet if signal in packet else [signal], clock


def _likely(signals: list[Column]) -> list[Column]:
    """Without flags and checksums, whatever their names. An ECG may open flat, at a rail."""
    lively = [c for c in signals if c.levels > _FLAG_LEVELS]
    lively = [c for c in lively if not c.radix or roughness(c.head) < np.nanstd(c.head)] or lively
    if named := [c for c in lively if is_ecg(c.label)]:
        return [c for c in named if np.mean(np.diff(c.head) != 0) > 0.05] or named
    named = [c for c in signals if is_ecg(c.label)]
    flat = [c for c in named if c.unit or _PLAIN_ECG.fullmatch(c.label) or np.any(c.head > 15)]
    return flat or lively or named or signals


def to_channel(
    path: Path,
    signal: Column,
    values: NDArray[np.floating],
    clock: Column | None,
    times: NDArray[np.floating] | None,
    rate: float | None,
    request: Request,
) -> Channel:
    """The signal on an even grid, from a value or a packet for each row. The file states `rate`."""
    gain = per_millivolt(signal.unit)
    if (
        values.ndim > 1
        and np.mean((lengths := packet_lengths(values))[:-1] < values.shape[1]) > 0.02
    ):
        times = None if times is None else np.repeat(times, lengths)
        values = values[np.arange(values.shape[1]) < lengths[:, None]]
    if clock is None or times is None:
        return Channel(values.astype(np.float32, copy=False).ravel(), signal.label, rate, gain)

    rows, times = _timed_rows(values.reshape(len(values), -1), times.astype(np.float64, copy=False))
    slots, period = fit_clock(times, clock.tick_s)
    size = rows.shape[1]
    if not rate:
        rate = _measured_rate(path, clock, period / size, int(slots[-1] + 1) * size, request.fs)
    elif clock.tick_s and abs(rate * period * clock.tick_s / size - 1) > 0.02:
        log.warning(
            "%s: its times disagree with its rate of %g Hz; --force-fs overrides", path, rate
        )
    if slots[-1] >= len(rows):
        rows = spread_out(
            path, rows, np.multiply(slots, size), rate or request.fs or MIN_RATE, CURE
        )
    return Channel(rows.astype(np.float32, copy=False).ravel(), signal.label, rate, gain)


def _timed_rows(
    rows: NDArray[np.floating], times: NDArray[np.float64]
) -> tuple[NDArray[np.floating], NDArray[np.float64]]:
    """Without the rows that hold no sample. One that only lacks its time is given one."""
    if not (timed := np.isfinite(times)).all():
        kept = timed | np.isfinite(rows[:, 0])
        kept[np.flatnonzero(timed)[-1] + 1 :] = False  # a footer, such as the column's mean
        rows, known, times = rows[kept], np.flatnonzero(timed[kept]), times[timed]
        period = np.median(np.diff(times) / np.diff(known))
        ramp = np.arange(len(rows)) * period
        times = ramp + np.interp(np.arange(len(rows)), known, times - ramp[known])
    if (empty := np.isnan(rows[:, 0])).any() and not is_even(times) and is_even(times[~empty]):
        rows, times = rows[~empty], times[~empty]
    return rows, times


def _measured_rate(
    path: Path, clock: Column, period: float, length: int, fs: float | None
) -> float | None:
    # The range of rates spans less than 1,000, so at most one of these units fits.
    ticks = [clock.tick_s] if clock.tick_s else [1.0, 1e-3, 1e-6, 1e-9]
    fitting = [tick for tick in ticks if MIN_RATE * 0.99 <= 1 / (period * tick) <= MAX_RATE]
    rate = 1 / (period * (fitting or ticks)[0])
    if fs and (not clock.tick_s or abs(rate / fs - 1) < 0.01):
        return fs
    if not clock.tick_s and not (
        fitting and (clock.is_time or fitting == [1.0] or not clock.label)
    ):
        return None
    if abs(round(rate) / rate - 1) * length < 1:  # drifts by less than a sample in all
        rate = float(round(rate))
    if not clock.tick_s:
        unit = next(name for name, tick in _SECONDS.items() if tick == fitting[0])
        log.warning("%s: times with no unit, read as %s: %g Hz; --fs overrides", path, unit, rate)
    return rate


def _counts_rows(column: Column) -> bool:
    return bool(np.mean(np.diff(column.head) == 1) > 0.8)


def _tick_s(unit: str) -> float | None:
    """Seconds in one `unit`, which may be a multiple such as PhysioBank's `0.004 sec`."""
    match = re.fullmatch(r"(\d*\.?\d+)?\s*(\w+)", unit.strip(" ()[]").casefold())
    if not match or match[2] not in _SECONDS:
        return None
    return float(match[1] or 1) * _SECONDS[match[2]]

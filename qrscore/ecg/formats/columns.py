"""Step 4: telling the signal in a table from the columns that count time or rows."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...support.errors import InputError
from .channel import Request
from .leads import choose_lead, is_ecg, is_flag, per_millivolt
from .packets import find_packet
from .radix import roughness

HEAD_ROWS = 3000  # a column is judged on this many
_FLAG_LEVELS = 3

_TIME = re.compile(r"time|zeit|elapsed|^(t|temps|tiempo|tempo)$", re.I)
_INDEX = re.compile(r"sample|index|seq|count|packet|frame|^(n|i|idx|id|no|nr|row|#)$", re.I)
_PLAIN_ECG = re.compile(r"(e[ck]g|raw|adc|value|data|signal|lead|ch|i|v|[\W\d_])+", re.I)
_UNIT_IN_TITLE = re.compile(r"(.*?)\s*(?:[(\[]\s*(.*?)\s*[)\]]|[_ /]([mu] v|[^\W_]+))", re.I)
_SECONDS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0),
    **dict.fromkeys(["ms", "msec", "millisec", "millis", "milliseconds"], 1e-3),
    **dict.fromkeys(["us", "μs", "usec", "microsec", "micros", "microseconds"], 1e-6),
    **dict.fromkeys(["ns", "nanoseconds"], 1e-9),
    **dict.fromkeys(["min", "minutes"], 60.0),
}


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    head: NDArray[np.float64]
    label: str = ""
    unit: str = ""
    thousands: str = ""
    radix: int | None = None  # of hardware words, which may be in two's complement
    timestamps: bool = False

    def titled(self, title: str, unit: str = "") -> "Column":
        """With a title that may end in its unit, as `ECG (mV)` and `time_ms` do."""
        match = _UNIT_IN_TITLE.fullmatch(title)
        label, suffix = (match[1], match[2] or match[3] or "") if match else (title, title)
        if is_unit(suffix) and title != "V":  # that is a chest lead
            return replace(self, label=label or title, unit=self.unit or unit or suffix)
        return replace(self, label=title, unit=self.unit or unit)

    @property
    def tick_s(self) -> float | None:
        return seconds_in(self.unit)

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
        named = bool(self.tick_s or _TIME.search(self.label))
        return named and (not is_ecg(self.label) or self.counts_up)


def is_unit(text: str) -> bool:
    return bool(per_millivolt(text) or seconds_in(text))


def choose_columns(columns: list[Column], request: Request) -> tuple[list[Column], Column | None]:
    """The signal's column, or those of its packet, and the column that times it if any does."""
    signals = [c for c in columns if not c.is_time and not c.counts_up]
    if not signals:
        raise InputError("it holds only times or row numbers; export the ECG's column too")
    lively = [c for c in signals if c.levels > _FLAG_LEVELS]
    packet = lively and lively[find_packet(np.column_stack([c.head for c in lively]))]
    signals = [c for c in signals if c not in packet[1:]]
    likely = _likely(signals)
    if request.lead is None and all(is_flag(c.label) and c.levels <= _FLAG_LEVELS for c in likely):
        raise InputError(f"{likely[0].label!r} is only a flag; export the ECG's column too")
    if packet and not any(is_ecg(c.label) for c in likely):
        likely = packet[:1]
    among = [signals.index(c) for c in likely]
    signal = signals[choose_lead([c.label for c in signals], request, among)]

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


def _counts_rows(column: Column) -> bool:
    return bool(np.mean(np.diff(column.head) == 1) > 0.8)


def seconds_in(unit: str) -> float | None:
    """Seconds in one `unit`, which may be a multiple such as PhysioBank's `0.004 sec`."""
    match = re.fullmatch(r"(\d*\.?\d+)?\s*(\w+)", unit.strip(" ()[]").casefold())
    if not match or match[2] not in _SECONDS:
        return None
    return float(match[1] or 1) * _SECONDS[match[2]]

"""Times such as `0:00.003`, with a date in any spelling or without one."""

import math
import re
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

DAY_S = 86_400

_TIMESTAMP = re.compile(
    r"(?P<before>(?:[\w .'/\[(-]|, )*?)"
    r"(?<![\d:])(?:(?P<h>\d+):)?(?P<m>\d+):(?P<s>\d\d(?:[.,]\d+|:\d{3})?)(?![\d:])"
    r" *(?P<half>[ap]m)?"
    r"(?P<after>[\w .'/:+()\]-]*)",
    re.I,
)
_DATE = re.compile(r"\d[./-]\d+[./-]\d|[^\W\d]{3}")
_FRACTION = re.compile(rb":\d\d[.,](?=\d)")


def is_timestamp(cell: str) -> bool:
    return ":" in cell and len(cell) < 64 and bool(_TIMESTAMP.fullmatch(cell))


class Timestamps:
    """Turns the cells of one column into seconds. It remembers dates, to count the days."""

    def __init__(self) -> None:
        self._days: dict[str, int] = {}

    def seconds(self, cell: str) -> float:
        """Raises ValueError if the cell is no time."""
        cell = cell.strip(" '")
        if cell[4:5] == "-" and ":" in cell:
            with suppress(ValueError):
                moment = datetime.fromisoformat(cell)
                return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
        time = _TIMESTAMP.fullmatch(cell[:64])
        if not time:
            raise ValueError(cell)
        hours = int(time["h"] or 0)
        if time["half"]:
            hours = hours % 12 + 12 * (time["half"].lower() == "pm")
        hours += 24 * self._day(f"{time['before']} {time['after']}".strip(" []"))
        return hours * 3600 + int(time["m"]) * 60 + float(re.sub("[,:]", ".", time["s"]))

    def all_seconds(self, cells: NDArray[np.bytes_]) -> NDArray[np.float64]:
        """The same for many cells, with NaN for one that is no time.

        Hundreds of cells in a row differ only in the fraction of a second. So the fractions are
        read as an array, and only the first cell of each such run is read in full.
        """
        chars = cells.view(np.uint8).reshape(len(cells), -1).copy()
        fraction = np.zeros(len(cells))
        if found := next(filter(None, map(_FRACTION.search, cells[:9])), None):
            colon, mark = chars[:, found.start()], chars[:, found.end() - 1]
            going = (colon == ord(":")) & (mark == found[0][-1])
            for place, digits in enumerate(chars.T[found.end() :], 1):
                digit = digits - ord("0")
                going &= digit < 10
                if not going.any():
                    break
                digit *= going
                fraction += digit * 10.0**-place
                digits -= digit
        rest = chars.view(cells.dtype).ravel()
        firsts = np.flatnonzero(np.r_[True, rest[1:] != rest[:-1]])
        whole = np.full(len(firsts), math.nan)
        for run, cell in enumerate(rest[firsts].tolist()):
            with suppress(ValueError):
                whole[run] = self.seconds(cell.decode())
        return np.repeat(whole, np.diff(firsts, append=len(cells))) + fraction

    def _day(self, date: str) -> int:
        if date not in self._days:
            last, day = next(reversed(self._days.items()), (date, 0))
            self._days[date] = day + _days_between(last, date)
        return self._days[date]


def _days_between(earlier: str, later: str) -> int:
    """Of the two ways to read 01/02, the nearer is taken. Unreadable dates count as equal."""
    if earlier == later or not (_DATE.search(earlier) and _DATE.search(later)):
        return 0

    from dateutil.parser import parse

    spans = []
    for dayfirst in (False, True):
        with suppress(ValueError, OverflowError):
            start, end = (parse(x, dayfirst=dayfirst, ignoretz=True) for x in (earlier, later))
            spans.append((end.date() - start.date()).days)
    return min(spans, key=abs, default=0)

"""Numbers as people and spreadsheets spell them."""

import math
import re
from collections.abc import Iterable

_MISSING = frozenset(["", "-", "--", "!", "?", "nan", "-nan", "na", "n/a", "null", "none"])
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)(e[-+]?\d+)?|[-+]?inf", re.I)
_SIMPLE = re.compile(r"-?\d+\.?\d*")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_LEDGER_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_UNIT = re.compile(r"(?<=\d) ?([muμ]?[Vs]|sec)$")


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING or bool(_SPREADSHEET_ERROR.fullmatch(cell))


def unit(cell: str) -> str:
    """The unit in a cell such as `0.25 mV`, or ""."""
    return match[1] if (match := _UNIT.search(cell)) else ""


def is_number(cell: str) -> bool:
    return bool(_SIMPLE.fullmatch(cell) or _NUMBER.fullmatch(_plain(cell)))


def thousands_mark(cells: Iterable[str]) -> str:
    """The point or comma that groups thousands in a column, or "" if it is a decimal mark.

    1,024 among whole numbers such as 995 is a thousand; among others like itself, it is not.
    """
    numbers = [cell for cell in map(_plain, set(cells)) if _NUMBER.fullmatch(cell)]
    marked = [cell for cell in numbers if "." in cell or "," in cell]
    grouped = [match[1] for cell in marked if (match := _GROUPED.fullmatch(cell))]
    whole = set(numbers) - set(marked)
    return grouped[0] if marked and len(grouped) == len(marked) and len(whole) > 1 else ""


def number(cell: str, thousands: str = "", radix: int | None = None) -> float:
    """The cell's value. NaN if missing; ValueError if it is text."""
    if radix not in (None, 10) and not is_missing(cell):
        return int(cell[:40], radix or 10)
    if not thousands and _SIMPLE.fullmatch(cell):
        return float(cell)
    if is_missing(cell):
        return math.nan
    cell = _plain(cell).replace(thousands, "")
    for mark, other in (".,", ",."):
        if cell.count(mark) > 1 or -1 < cell.find(mark) < cell.find(other):
            cell = cell.replace(mark, "")
    return float(cell.replace(",", "."))


def _plain(cell: str) -> str:
    if _SIMPLE.fullmatch(cell):
        return cell
    cell = _SPACED_THOUSANDS.sub("", cell.replace("−", "-"))
    if negative := _LEDGER_NEGATIVE.fullmatch(cell):
        return f"-{negative[1] or negative[2]}"
    return _UNIT.sub("", cell)

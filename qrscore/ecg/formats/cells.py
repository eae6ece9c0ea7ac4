"""Lines, cells and numbers as people and spreadsheets spell them."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

WHOLE_LINE = "\n"  # the separator of a single column
COMMENTS = ("#", "//", "%")

_CELL_END = re.compile(r"[\s,;|]")
_PADDING = re.compile("[ '\"]")
_WORD = re.compile(r"""'[^']*'|"[^"]*"|\S+""")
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


def numbers(cells: Sequence[str], thousands: str, radix: int | None = None) -> NDArray[np.float64]:
    """Their values, with NaN for text as well."""
    values = np.full(len(cells), np.nan)
    for k, cell in enumerate(cells):
        with suppress(ValueError):
            values[k] = number(cell, thousands, radix)
    return values


def _plain(cell: str) -> str:
    if _SIMPLE.fullmatch(cell):
        return cell
    cell = _SPACED_THOUSANDS.sub("", cell.replace("−", "-"))
    if negative := _LEDGER_NEGATIVE.fullmatch(cell):
        return f"-{negative[1] or negative[2]}"
    return _UNIT.sub("", cell)


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, without their quotes and padding."""
    if separator != " " and line.isascii() and line.isprintable() and not _PADDING.search(line):
        return line.split(separator)
    line = unicodedata.normalize("NFKC", line)  # full-width digits, no-break spaces
    if separator == " ":
        parts = _WORD.findall(line)
    elif '"' in line and separator in "\t;|,":
        try:
            parts = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:  # an overlong cell
            parts = [line]
    else:
        parts = line.split(separator)
    return list(map(bare, parts))


def bare(cell: str) -> str:
    return cell.strip().strip("'\"\0\x1a\ufeff").strip()


def is_blank(line: str) -> bool:
    """Whether the line is no row at all. A lone `""` is a row, with its one value missing."""
    line = line.strip()
    return line != '""' and not line.strip(' \t,;|"\0\x1a')


def is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith(COMMENTS) and not is_missing(
        _CELL_END.split(line.lstrip())[0]
    )

"""Step 2: how a text table is laid out: its separator, where its rows begin, and its columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Literal

import numpy as np

from ...support.errors import InputError
from . import cells
from .cells import WHOLE_LINE, is_blank, is_comment, split
from .columns import HEAD_ROWS, Column, is_unit
from .leads import is_ecg, per_millivolt
from .names import ILA_RADICES, name_columns, stated_rate, stated_unit
from .radix import HEX, RADICES, radix_of, signed_or_not
from .timestamps import Timestamps, is_timestamp

_NO_NUMBERS = "it holds no column of numbers; export the ECG with one sample on each line"
_SEPARATORS = ("\t", ";", "|", "->", ",", WHOLE_LINE, " ")  # the first wins a tie
_FAULT = re.compile(
    r"ovf|(over|under)(flow|range)|err(or)?|fault|invalid|timeout|sat(urated)?|leads?.?off", re.I
)
_SIGNAL_TITLE = re.compile(r"val(ue)?s?|adc\w*|raw|signal|samples?|data|voltage|ch\w*\d", re.I)
_TIMESTAMPS = "timestamps"
_UNREAD = Column(0, np.empty(0))

Kind = int | Literal["timestamps"] | None
"""What a column holds: words in that radix, timestamps, or ordinary numbers."""


@dataclass(frozen=True)
class Layout:
    separator: str
    decimal: str
    preamble: list[str]  # the lines above the first row
    titles: list[str]  # one for every cell of a row
    rows: list[list[str]]  # the first of them
    columns: list[Column]  # those that hold numbers or times

    @property
    def width(self) -> int:
        return len(self.titles)

    def cells(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]


def find_layout(lines: list[str], known_titles: Sequence[str], facts: Sequence[str]) -> Layout:
    """Work the layout out from a file's first lines."""
    body, numbered = [], []
    for n, line in enumerate(lines):
        if line and not (is_blank(line) or is_comment(line)):
            body.append((n, line))
            # A log may open with a long run of lines that only say the leads are off.
            if re.search(r"\d", line):
                numbered.append(line)
            if len(numbered) == HEAD_ROWS:
                break
    if not numbered:
        raise InputError(_NO_NUMBERS)
    step = len(numbered) * len(numbered[-1]) // 4000 + 1  # about 2,000 characters
    sample = numbered[len(numbered) // 2 :: min(step, len(numbered) // 40 + 1)]
    separator = max(_SEPARATORS, key=lambda separator: _fit(sample, separator))
    if separator == "," and _commas_are_in_numbers(numbered):
        separator = WHOLE_LINE

    sampled = [
        split(line, separator) for line in numbered[len(numbered) // 2 :: len(numbered) // 200 + 1]
    ]
    kinds = _kinds(sampled, _stated_radices(lines[:100], separator))
    width = max(max(kinds) + 1, int(np.median([_filled(row) for row in sampled])))
    rows = [(split(line, separator) + [""] * width) for _, line in body]
    first = _first_row(rows, kinds, width)
    preamble, rows = lines[: body[first][0]], rows[first:]
    columns = [_column(i, [row[i] for row in rows], kind) for i, kind in kinds.items()]
    clocks = min((c.index for c in columns if not c.counts_up), default=0)
    titles, units = name_columns([*facts, *preamble], separator, width, clocks)
    if known_titles:
        titles, units = [*known_titles, *[""] * width][:width], [""] * width

    stated = stated_unit(preamble)

    # A word beside a column in every row may be its name, or its unit.
    words = ["" if i in kinds else _only_word(sampled, i) for i in range(width)] + [""]
    for k, i in enumerate(kinds):
        unit = units[i] or (words[i + 1] if per_millivolt(words[i + 1]) else "")
        column = columns[k].titled(titles[i] or words[i - 1] * (not is_unit(words[i - 1])), unit)
        columns[k] = column if column.is_time else replace(column, unit=column.unit or stated)
    commas = any("," in row[i] for row in rows[:200] for i, kind in kinds.items() if kind is None)
    decimal = "," if commas else "."
    return Layout(separator, decimal, preamble, titles, rows, columns)


def _kinds(rows: list[list[str]], stated: list[int | None]) -> dict[int, Kind]:
    """The columns that hold values."""
    kinds: dict[int, Kind] = {}
    for i, column in enumerate(zip_longest(*rows, fillvalue="")):
        filled = [cell for cell in column if not cells.is_missing(cell)]
        if radix := stated[i] if i < len(stated) else radix_of(column):
            kinds[i] = radix
        elif sum(map(is_timestamp, filled)) > len(filled) / 2:
            kinds[i] = _TIMESTAMPS
        elif sum(map(cells.is_number, filled)) > len(filled) / 5:
            kinds[i] = None
    if not kinds:
        raise InputError(_NO_NUMBERS)
    return kinds


def _stated_radices(lines: list[str], separator: str) -> list[int | None]:
    row = next((split(line, separator) for line in lines if ILA_RADICES in line[:10]), [])
    return [RADICES.get(cell.removeprefix(ILA_RADICES)[:3].upper()) for cell in row]


def _column(index: int, column: list[str], kind: Kind) -> Column:
    if kind == _TIMESTAMPS:
        head = Timestamps().all_seconds(np.array([cell.encode() for cell in column]))
        return Column(index, head, unit="s", timestamps=True)
    thousands = cells.thousands_mark(column)
    head = cells.numbers(column, thousands, kind)
    if kind:
        head = signed_or_not(head).astype(np.float64)
    unit = cells.unit(column[len(column) // 2]) or cells.unit(column[0])
    return Column(index, head, unit=unit, thousands=thousands, radix=kind)


def _only_word(rows: list[list[str]], index: int) -> str:
    word, count = Counter(row[index] if index < len(row) else "" for row in rows).most_common(1)[0]
    return word if count > 0.9 * len(rows) and word[:1].isalpha() else ""


def _is_value(cell: str) -> bool:
    return cells.is_number(cell) or is_timestamp(cell)


def _filled(row: list[str]) -> int:
    """How many cells there are up to the last that holds anything."""
    return max((i + 1 for i, cell in enumerate(row) if cell), default=0)


def _fit(lines: list[str], separator: str) -> tuple[float, float]:
    """How well the separator explains the lines: what share of them, and in how many values."""
    present = separator in (WHOLE_LINE, " ") or sum(separator in x for x in lines) > len(lines) / 2
    if not lines or not present:
        return 0, 0
    rows = [split(line, separator) for line in lines]
    if separator == " ":  # the spaces of a date do not explain `4 Mar 2025 09:30:00.004,512`
        rows = [[] if any("," in x[:-1] and not _is_value(x) for x in row) else row for row in rows]
    counts = [sum(map(_is_value, row)) for row in rows]
    share = round(np.count_nonzero(counts) / len(counts), 1)
    # Commas and spaces also occur inside numbers, so a separator that cannot is trusted first.
    return share, np.inf if separator in _SEPARATORS[:4] else float(np.median(counts))


def _commas_are_in_numbers(lines: list[str]) -> bool:
    """Whether lines such as -0,145 are one number each, or like 995,1011 two."""
    if sum("." in line for line in lines) > 0.1 * len(lines):
        return False
    numeric = [line.strip() for line in lines if re.match(r"\s*[-+−]?\d", line)]
    pairs = [re.fullmatch(r"([-+−]?\d+)(?:,(\d+)(e[-+]?\d+)?)?", x, re.I) for x in numeric]
    found = [pair for pair in pairs if pair]
    if len(found) <= 0.9 * len(pairs):
        return False
    fractions = [pair[2] or "" for pair in found]
    return (
        any(pair[1] in ("-0", "−0") or pair[3] for pair in found)
        or any(len(digits) > 1 and digits[0] == "0" for digits in fractions)
        or (max(map(len, fractions)) == 1 and len(set(fractions)) > 5)  # tenths
    )


def _first_row(rows: list[list[str]], kinds: dict[int, Kind], width: int) -> int:
    """Where the samples begin. The first of them may be missing, or a word such as `ovf`."""

    def values(row: list[str]) -> list[bool]:
        return [_is_of_kind(row[i], kind) for i, kind in kinds.items()]

    def is_whole(row: list[str]) -> bool:
        if not any(values(row)):
            return len(kinds) == 1 and all(map(cells.is_missing, row))
        return all(_is_of_kind(row[i], k) or cells.is_missing(row[i]) for i, k in kinds.items())

    def is_damaged(row: list[str]) -> bool:
        faulty = any(_FAULT.fullmatch(row[i]) for i in kinds)
        return _filled(row) <= width and (values(row)[0] or faulty) and not is_heading(row)

    def is_heading(row: list[str]) -> bool:
        titles = [_UNREAD.titled(row[i]) for i in kinds]
        named = (c.unit or is_ecg(c.label) or _SIGNAL_TITLE.fullmatch(c.label) for c in titles)
        return any(named) and (width > 1 or " " not in titles[0].label)

    first = next((n for n, row in enumerate(rows) if is_whole(row) and any(values(row))), 0)
    if rows[first][: width + 1] == ["", *map(str, range(width - 1)), ""] and width > 1:
        return min(first + 1, len(rows) - 1)  # pandas numbers the columns that have no names
    while first and (is_whole(rows[first - 1]) or is_damaged(rows[first - 1])):
        first -= 1
    # Any other text counts as a sample only between a sure heading and the numbers.
    if first > 1 and is_heading(rows[first - 2]) and not is_heading(row := rows[first - 1]):
        title = _UNREAD.titled(rows[first - 2][0])
        word = re.fullmatch(r"[^\W\d]+", row[0]) or (title.unit and not stated_rate(row))
        first -= bool(word if width == 1 else any(values(row)) and row[0][-1:] != "=")
    return first


def _is_of_kind(cell: str, kind: Kind) -> bool:
    if kind == _TIMESTAMPS:
        return is_timestamp(cell)
    return cells.is_number(cell) or (kind == 16 and bool(HEX.fullmatch(cell)))

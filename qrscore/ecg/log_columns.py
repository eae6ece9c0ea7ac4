"""The columns of numbers in a log that has other output among them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}

_DECIMAL = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_TOKEN = re.compile(
    rf"(?P<number>\d+(?::\d\d)+(?:\.\d+)?|{_DECIMAL}|(?:0x)?(?=[a-f]*\d)[\da-f]+|x+|nan|(?<![^,;])(?=[,;]))"
    rf"(?: ?(?P<unit>{'|'.join(SECONDS)}))?(?![^\W_]|\.\d)|(?P<word>\w+)",
    re.IGNORECASE,
)
_COLOUR = re.compile(r"\x1b\[[\d;]*m")


@dataclass(eq=False)
class Column:
    """The numbers that follow the same words, and as many other numbers, on their lines."""

    name: str
    """Its heading, or else the word before it."""
    example: str
    """Its first line."""
    unit: str
    cells: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    @cached_property
    def values(self) -> NDArray[np.float64]:
        """NaN for a cell that is empty or unknown. If any cell is hexadecimal, all are."""
        try:
            return np.array(self.cells, np.float64)
        except ValueError:
            hexadecimal = any(re.search(r"(?i)^0x|^[\da-f]*[a-df][\da-f]*$", c) for c in self.cells)
            return np.array([_value(cell, hexadecimal) for cell in self.cells], np.float64)


def read_columns(lines: Iterable[str]) -> list[Column]:
    columns: dict[tuple[str, ...], Column] = {}
    headings: list[str] = []
    for number, line in enumerate(lines):
        line = _COLOUR.sub("", normalize("NFKC", line)).strip().replace('"', "")
        if ";" in line or "\t" in line:
            line = re.sub(r"(?<=\d),(?=\d)", ".", line)
        tokens = list(_TOKEN.finditer(line))
        has_digits = any(re.search(r"\d", token["number"] or "") for token in tokens)
        if not has_digits and line.lower() != "x":  # which is a row of one unknown bit
            headings = _headings(line) or headings
            continue

        before: list[str] = []
        for place, token in enumerate(tokens):
            if word := token["word"]:
                before.append("?" if len(word) == 1 else word)  # a beat's class, as likely as not
                continue
            if (column := columns.get(key := tuple(before))) is None:
                name = tokens[place - 1]["word"] or "" if place else ""
                name = headings[place] if len(headings) >= len(tokens) and not name[1:] else name
                clock = "s" * (":" in token["number"])
                column = columns[key] = Column(name, line, (token["unit"] or clock).lower())
            column.cells.append(token["number"])
            column.lines.append(number)
            before.append("#")
    return list(columns.values())


def _headings(line: str) -> list[str]:
    cells = re.split(
        r"[,;\t|]" if re.search(r"[,;\t|]", line) else r"\s+(?![(\[])", line.strip("#| ")
    )
    return [cell.strip() for cell in cells] if re.search(r"[^\W\d]", line) else []


def _value(cell: str, hexadecimal: bool) -> float:
    try:
        if hexadecimal:
            return int(cell, 16)
        return sum(float(part) * 60**n for n, part in enumerate(reversed(cell.split(":"))))
    except ValueError:
        return np.nan

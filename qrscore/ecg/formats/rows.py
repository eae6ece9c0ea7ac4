"""Reading the wanted columns from every row of a table whose layout is known.

pandas reads a block in bulk. Only the lines in which it finds no number are then read one at a
time, to tell a comment from a missing sample or from a word that the user should hear of.
"""

import io
import math
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...support.errors import InputError
from . import cells
from .cells import COMMENTS, WHOLE_LINE, bare, is_blank, is_comment, split
from .channel import Request, check_length
from .columns import Column
from .layout import Layout
from .timestamps import Timestamps

_BULK_CHARS = 200_000  # a shorter file is read in less time than pandas takes to import

Floats = NDArray[np.float64]


def read_rows(
    request: Request, blocks: Iterable[str], layout: Layout, wanted: list[Column]
) -> list[NDArray[np.floating]]:
    """Each wanted column, in blocks that begin at the first row. The first is the signal."""
    reader = _Reader(layout, wanted)
    # A time, or a word of 32 bits, does not fit float32.
    wide = [c.radix or c.counts_up or np.any(c.head >= 1 << 24) for c in wanted]
    kinds = [np.float64 if is_wide else np.float32 for is_wide in wide]
    buffers, length = [bytearray() for _ in wanted], 0  # these grow with no second copy
    for block in blocks:
        columns = reader.read(block)
        check_length(length := length + len(columns[0]))
        for buffer, column, kind in zip(buffers, columns, kinds, strict=True):
            buffer += np.ascontiguousarray(column, kind).data

    if reader.unreadable > length / 2:
        raise InputError(
            f"most of it is not numbers, beginning with {reader.first}; export it again"
        )
    if reader.first:
        request.warn(f"unreadable values count as missing, beginning with {reader.first}")
    rows = length - reader.footer
    return [np.frombuffer(buffer, kind)[:rows] for buffer, kind in zip(buffers, kinds, strict=True)]


class _Reader:
    def __init__(self, layout: Layout, wanted: list[Column]) -> None:
        self.unreadable = 0  # rows with text for a signal
        self.first = ""  # where the first unreadable value is
        self.footer = 0  # rows of text since the last sample
        self._layout, self._wanted = layout, wanted
        self._timestamps = Timestamps()
        self._line = len(layout.preamble)
        self._repeats = set(layout.preamble)  # logs that were joined repeat their header
        self._in_bulk = False

    def read(self, block: str) -> list[Floats]:
        self._in_bulk |= len(block) >= _BULK_CHARS
        columns = self._bulk(block) if self._in_bulk else None
        commented = any(mark[0] in block and mark in block for mark in COMMENTS)
        if columns and not commented and not any(np.isnan(column).any() for column in columns):
            self._line, self.footer = self._line + len(columns[0]), 0
            return columns

        lines = block.removesuffix("\n").split("\n")
        table = np.full((len(lines), len(self._wanted)), np.nan)
        doubtful = np.ones(len(lines), np.bool_)
        if columns and len(columns[0]) == len(lines):
            table = np.column_stack(columns)
            skips = [x in self._repeats or x.lstrip(' "').startswith(COMMENTS) for x in lines]
            doubtful = np.logical_or(np.isnan(table).any(axis=1), skips)

        kept, worded = np.ones(len(lines), np.bool_), np.zeros(len(lines), np.bool_)
        for i in np.flatnonzero(doubtful).tolist():
            if is_blank(lines[i]) or is_comment(lines[i]) or lines[i] in self._repeats:
                kept[i] = False
            else:
                table[i], worded[i] = self._row(self._line + i + 1, lines[i])
        self._line += len(lines)
        self.unreadable += int(worded.sum())
        trailing = int(np.logical_and.accumulate(worded[kept][::-1]).sum())
        self.footer = trailing + (self.footer if trailing == kept.sum() else 0)
        return list(table[kept].T)

    def _row(self, number: int, line: str) -> tuple[list[float], bool]:
        """A line's values, and whether its signal is unreadable."""
        row = split(line, self._layout.separator)
        values, worded = [], False
        for column in self._wanted:
            try:
                values.append(self._value(column, row[column.index]))
            except (ValueError, IndexError) as error:
                values.append(math.nan)
                worded |= column is self._wanted[0]
                if worded or isinstance(error, ValueError):  # a packet may be short
                    self.first = self.first or f"line {number}, {line[:40]!r}"
        return values, worded

    def _value(self, column: Column, cell: str) -> float:
        if column.timestamps and not cells.is_missing(cell):
            return self._timestamps.seconds(cell)
        return cells.number(cell, column.thousands, column.radix)

    def _bulk(self, block: str) -> list[Floats] | None:
        """The columns, with NaN for any cell in doubt; None if pandas cannot split them."""
        import pandas as pd

        separator = self._layout.separator
        if "\0" in block or (separator == " " and "'" in block):
            return None
        heading = ("," if separator == WHOLE_LINE else separator).join(["x"] * self._layout.width)
        text = unicodedata.normalize("NFKC", f"{heading}\n{block}")
        if separator == "->":
            text = text.replace("->", "\x1f")
        data = text.encode(errors="replace")

        quoted = '"' in block
        for as_numbers in (True, False):
            kinds: dict[Any, Any] = {c.index: _kind(c, as_numbers) for c in self._wanted}
            with suppress(ValueError):
                frame = pd.read_csv(
                    io.BytesIO(data),
                    sep={" ": r"\s+", "->": "\x1f", WHOLE_LINE: "\x1f"}.get(separator, separator),
                    header=0,
                    names=range(self._layout.width),
                    usecols=list(kinds),
                    dtype=kinds,
                    decimal=self._layout.decimal,
                    index_col=False,
                    skip_blank_lines=False,
                    skipinitialspace=quoted,
                    low_memory=False,
                )
                if quoted and len(frame) != block.count("\n", 0, -1) + 1:
                    return None  # a stray quote has joined lines
                return [self._floats(c, frame[c.index].to_numpy()) for c in self._wanted]
        return None

    def _floats(self, column: Column, found: NDArray[Any]) -> Floats:
        import pandas as pd

        if column.timestamps:
            return self._timestamps.all_seconds(np.ascontiguousarray(found, _kind(column, False)))
        if found.dtype == np.float64:
            return found
        # A converter gives few different values, and each is read only once.
        codes, spellings = pd.factorize(found)
        words = [*map(bare, spellings), ""]  # an empty cell's code is -1
        return cells.numbers(words, column.thousands, column.radix)[codes]


def _kind(column: Column, as_numbers: bool) -> str:
    if column.timestamps:
        return "S48"
    return "float64" if as_numbers and not (column.thousands or column.radix) else "object"

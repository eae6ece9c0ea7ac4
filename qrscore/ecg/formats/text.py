"""Text: a table with a row for each sample or packet, or one long line of numbers for each lead."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...support.errors import InputError
from . import cells, streams
from .arrays import read_matrix
from .cells import is_comment, split
from .channel import MAX_LINE_CHARS, Channel, Request
from .columns import Column
from .decode import open_text
from .layout import find_layout
from .leads import per_millivolt
from .names import stated_rate, stated_unit
from .rows import read_rows
from .table import read_table
from .timestamps import is_timestamp

_BLOCK_CHARS = 2 << 20
_HEAD_CHARS = 1 << 18  # the layout is judged on this much
_LONG_LINE_VALUES = 100  # more than any table has leads
_MAX_LONG_LINES = 16  # a lead on each
_BRACKETS = re.compile(
    r"^.{0,200}?[\[{]+(?=\s*[^\s\[\]{\":,;]+[\s,;])"  # up to the bracket before a bare value
    r"|^[^\[{]*[\[{]+"  # or else up to the first
    r"|[\]}]+[;,]?\s*$"
)

Text = Callable[[], Iterator[str]]
"""Gives the text from its start, in blocks of whole lines, each time that it is called."""


def read_text(path: Path, request: Request) -> Channel:
    return _read(partial(_blocks, path), request)


def read_cells(rows: Iterable[Iterable[str]], request: Request) -> Channel:
    """A table from a workbook or the like, which then needs all the same care as text."""
    lines = ["\t".join(" ".join(cell.split()) for cell in row) + "\t\n" for row in rows]
    step = _BLOCK_CHARS // 32
    starts = range(0, len(lines), step)
    return _read(lambda: ("".join(lines[i : i + step]) for i in starts), request)


def _read(text: Text, request: Request) -> Channel:
    head = _head(text)
    long = [line for line in head[:100] if _is_long(line)]
    if long and not _are_packets(long):
        return _read_long_lines(_lines(text), request)

    lead, titles, label = request.lead, (), ""
    if rewrite := streams.by_label(head, lead) or streams.by_packed_cell(head, lead):
        text, lead, titles = _rewritten(text, rewrite.line), rewrite.lead, rewrite.titles
        head = _head(text)
    layout = find_layout(head, titles, request.facts)
    if rewrite := streams.by_tag(layout, lead, partial(_lines, text)):
        text, lead, label = _rewritten(text, rewrite.line), rewrite.lead, rewrite.label
        layout = find_layout(_head(text), titles, request.facts)

    def fetch(wanted: list[Column]) -> list[NDArray[np.floating]]:
        if long and sum(not column.counts_up for column in wanted) == 1:
            raise InputError("its long lines are neither leads nor packets; put a sample on a line")
        return read_rows(request, _after(text(), len(layout.preamble)), layout, wanted)

    rate = stated_rate([*request.facts, *layout.preamble])
    channel = read_table(layout.columns, fetch, rate, replace(request, lead=lead))
    if label:  # `--lead` picks among the tags, and not among these columns
        request.findings.leads = ()
    return replace(channel, label=label or channel.label)


def _blocks(path: Path) -> Iterator[str]:
    with open_text(path) as file:
        while text := file.read(_BLOCK_CHARS):
            text += file.readline(MAX_LINE_CHARS)
            if len(text) - text.rfind("\n", 0, -1) > MAX_LINE_CHARS:
                raise InputError(
                    f"a line is over the limit of {MAX_LINE_CHARS >> 20} MB; "
                    "put one sample on a line"
                )
            yield text


def _lines(text: Text) -> Iterator[str]:
    return chain.from_iterable(block.removesuffix("\n").split("\n") for block in text())


def _head(text: Text) -> list[str]:
    """The first lines, up to where they hold enough. Blocks with no digit do not count."""
    head, wanted = [], _HEAD_CHARS
    for block in text():
        end = block.find("\n", wanted + 2 * block.count("\n\n")) if re.search(r"\d", block) else -1
        head += (block[:end] if end >= 0 else block.removesuffix("\n")).split("\n")
        wanted -= sum(map(block.count, "0123456789")) if end < 0 else wanted
        if wanted <= 0:
            break
    return head


def _after(blocks: Iterator[str], lines: int) -> Iterator[str]:
    """The blocks without their first lines."""
    for block in blocks:
        if lines:
            *skipped, block = block.split("\n", lines)
            lines -= len(skipped)
        if block:
            yield block


def _rewritten(text: Text, change: Callable[[str], str]) -> Text:
    def blocks() -> Iterator[str]:
        for block in text():
            yield "\n".join(map(change, block.removesuffix("\n").split("\n"))) + "\n"

    return blocks


def _is_long(line: str) -> bool:
    start = _long_line_cells(line[: 40 * _LONG_LINE_VALUES])
    return not is_comment(line) and sum(map(cells.is_number, start)) > _LONG_LINE_VALUES


def _are_packets(lines: Sequence[str]) -> bool:
    """Whether long lines are too many to be leads, or each begin with a time."""
    firsts = [re.split(r"[,;\t]|\s(?![\d:]*:)", x[:64].strip())[0].strip('"') for x in lines]
    with suppress(ValueError):
        steps = np.diff([float(first) for first in firsts])
        if len(steps) > 2 and steps.min() > 0.8 * steps.max() > 0:
            return True
    return len(lines) > _MAX_LONG_LINES or all(map(is_timestamp, firsts))


def _long_line_cells(line: str) -> list[str]:
    """Cells without any brackets, or a name before them, as in `ecg = [1, 2, 3];`."""
    line = _BRACKETS.sub("", line.strip())
    start = line[:1000]
    separator = next((s for s in "\t;" if s in start), ",")
    # A comma with no space after it, among spaces, is a decimal mark.
    if separator == "," and start.count(" ") > start.count(", ") + 10:
        separator = " "
    row = split(line.rstrip(separator), separator)
    return row[1:] if row and re.search(r"[^\W\d]", row[0]) and _is_text(row[0]) else row


def _is_text(cell: str) -> bool:
    return not (cells.is_number(cell) or cells.is_missing(cell))


def _read_long_lines(lines: Iterator[str], request: Request) -> Channel:
    preamble, rows = [], []
    for number, line in enumerate(lines, 1):
        if not _is_long(line):
            preamble.append(line)
            continue
        row = _long_line_cells(line)
        if len(rows) == _MAX_LONG_LINES or (rows and len(row) != len(rows[0])):
            raise InputError(f"line {number} is not one more lead; put one sample on a line")
        rows.append(cells.numbers(row, cells.thousands_mark(row[:3000])))
        if word := next(
            (row[k] for k in np.flatnonzero(np.isnan(rows[-1])) if _is_text(row[k])), ""
        ):
            request.warn(
                f"unreadable values count as missing, such as {word[:40]!r} in line {number}"
            )
    channel = read_matrix(np.array(rows), request, stated_rate(preamble))
    return replace(channel, gain=per_millivolt(stated_unit(preamble)))

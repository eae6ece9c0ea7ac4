"""Step 3: what the lines above a table say of it: its columns' names and units, and its rate."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from .cells import split
from .channel import MIN_RATE, rate_of
from .columns import is_unit, seconds_in
from .leads import is_ecg, per_millivolt

ILA_RADICES = "Radix - "  # the line below the titles in an export from Vivado's logic analyser

_NUMBER = r"(?P<n>\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)\s*"
_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|(?<![a-z\d])(?:fs|srate|sfreq)|^\W*rate|abtastrate"
    rf"|messrate|échantillonnage|muestreo)(?:[ _(\[]*(?P<before>k?)hz)?\W*{_NUMBER}"
    r"(?P<after>k(?=hz))?",
    re.I,
)
_PERIOD = re.compile(rf"(?i)^\W*((?:sampl\w* ?)?(?:interval|period)\W+)?{_NUMBER}(\w+)(/sample)?")
_UNIT = re.compile(r"(?<![a-z])(?:units?|einheit|unité|unidad)\W+(\w+)", re.I)
_NO_HEADING = re.compile(rf"\W*$|[\w ]+=(\W|$)|\W*(\d+ samples\W*)+$|.?{ILA_RADICES}")
_NAMES_KEY = r"(channel|column|signal|lead)[ _]?(s|titles?|names?|labels?)|labels|names"

Names = tuple[list[str], list[str]]
"""Titles, and their units."""


def stated_rate(preamble: Sequence[str]) -> float | None:
    """From a line such as `Sample Rate,513.625 hertz`, `Interval= 0.004 s` or `4 msec/sample`."""
    for match in filter(None, map(_RATE.search, preamble)):
        kilo = match["before"] or match["after"]
        return float(match["n"].replace(",", ".")) * (1000 if kilo else 1)
    for match in filter(None, map(_PERIOD.match, preamble)):
        seconds = float(match["n"].replace(",", ".")) * (seconds_in(match[3]) or 0)
        if (match[1] or match[4]) and 0 < seconds <= 1 / MIN_RATE:
            return rate_of(seconds)
    return None


def stated_unit(preamble: Sequence[str]) -> str:
    """The voltage unit in a line such as `Unit,µV`, or ""."""
    units = [match[1] for match in filter(None, map(_UNIT.search, preamble))]
    return next(filter(per_millivolt, units), "")


def name_columns(preamble: Sequence[str], separator: str, width: int, clocks: int) -> Names:
    """From the table's heading, or else from a list of channels, which may leave out its clocks."""
    titles, units = _heading(preamble, separator, width)
    for names, listed_units in () if any(map(is_ecg, titles)) else _lists(preamble):
        if names and 0 <= (first := width - len(names)) <= clocks:
            for k, name in enumerate(names, first):  # so that `--lead CH2` works too
                titles[k] = f"{titles[k]} {name}" if re.fullmatch(r"CH\d+", titles[k]) else name
            units[first:] = listed_units if len(listed_units) == len(names) else units[first:]
            break
    return titles, units


def _heading(preamble: Sequence[str], separator: str, width: int) -> Names:
    """The last line above the table, or the last but one if the last holds units."""
    blank, rows = [""] * width, []
    for line in [line for line in preamble if not _NO_HEADING.match(line)][-2:]:
        row = split(line.lstrip("#% "), separator)
        if separator == " " and len(row) != width:
            row = re.split(r"\s{2,}", line.strip("#% "))
        longer = len(row) > width and (width > 1 or separator != " " or not any(row[width:]))
        rows.append(row[:width] if longer or len(row) == width else blank)
    *_, above, last = [blank, blank, *rows]
    if any(above) and any(map(is_unit, last)):
        return above, [cell if is_unit(cell) else "" for cell in last]
    return [*last], blank


def _lists(preamble: Sequence[str]) -> Iterator[Names]:
    """The ways in which lab systems list their channels."""
    lines = [line.strip('#% \t,;"') for line in preamble if re.search(r"\w", line)]
    for k, line in enumerate(lines):
        if count := re.fullmatch(r"(\d{1,3}) channels?", line, re.I):  # AcqKnowledge
            pairs = lines[k + 1 : k + 1 + 2 * int(count[1])]
            yield pairs[::2], pairs[1::2]
        with suppress(ValueError, KeyError, TypeError, AttributeError):  # OpenSignals
            # The sensors' columns come last, after the counter and the digital pins.
            devices = [(d["column"], d["sensor"]) for d in json.loads(line).values()]
            padded = [zip(c, [""] * (len(c) - len(s)) + s, strict=True) for c, s in devices]
            yield [f"{column} {sensor}".strip() for pairs in padded for column, sensor in pairs], []

    # LabChart gives a unit only to a converted channel, and the others have that of their range.
    units, ranges = _keyed(lines, r"unit ?names?|units"), _keyed(lines, "range")
    ranges = [(cell.split() or [""])[-1] for cell in ranges]
    units = [ranges[k] if unit == "*" and ranges[k:] else unit for k, unit in enumerate(units)]
    yield [name for name in _keyed(lines, _NAMES_KEY) if not name.isdecimal()], units or ranges
    yield re.findall(r"(?im)^(?:ch|channel|column) ?\d+ *[:=]\s*(.+)", "\n".join(lines)), []


def _keyed(lines: list[str], key: str) -> list[str]:
    """The items of the last line such as `key= a, b`."""
    found = re.findall(rf"(?im)^(?:{key}) *[=:][\t,; ]*(?P<items>.*)()", "\n".join(lines))
    items = found[-1][-2] if found else ""
    return split(items, next((mark for mark in "\t;|," if mark in items), " ")) if items else []

"""Beats from the log of any simulator or board, or from a file that qrscore wrote."""

import csv
import json
import logging
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..support.errors import InputError
from .beats import COLUMNS, Beats
from .formats.decode import open_text
from .log_columns import SECONDS, Column, read_columns
from .recording import Recording
from .reference import read_reference

_INTERVALS_S = 0.15, 4.0  # between which the median of any heart lies
_OVERRUN_S = 15  # a run may go on for a while after its recording
_ABOUT_BEATS = re.compile(r"peak|beat|qrs|detect|pulse|(?<![a-z])r(?![a-z])", re.IGNORECASE)
_AN_INDEX = re.compile(r"sample|index|idx|pos|loc", re.IGNORECASE)

_log = logging.getLogger(__name__)


class _Reading(NamedTuple):
    """One column, taken for beats."""

    number: int
    column: Column
    positions: NDArray[np.float64]
    """In samples at the log's rate."""
    timed: bool


def read_beat_log(
    path: Path, recording: Recording, rate: float | None = None, column: str | int | None = None
) -> Beats:
    """The beats at the `rate` that the log counts in, which is by default the recording's.

    `column` is a name or a number from 1, for a log in which several could be the beats.
    """
    try:
        beats = _read(path, recording, rate, column)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    last = beats.time_s.max(initial=0)
    if last > recording.seconds + _OVERRUN_S:
        raise InputError(
            f"{path}: at {beats.rate:g} Hz its beats go on to {last:,.0f} s, and {recording.name} "
            f"ends at {recording.seconds:,.0f} s. Give the rate that it counts in with --test-fs"
        )
    if last < 0.9 * recording.seconds - _OVERRUN_S:
        _log.warning(
            "%s ends at %.0f s of %.0f, so the rest is missed. If it does not count at %g Hz, "
            "give --test-fs",
            *(path.name, last, recording.seconds, beats.rate),
        )
    return beats


def _read(path: Path, recording: Recording, rate: float | None, column: str | int | None) -> Beats:
    if path.read_bytes().endswith(b"\0\0") and path.suffix:  # the end mark of WFDB annotations
        marks = read_reference(path.with_suffix(""), path.suffix[1:], recording.rate)
        return Beats.at_positions(rate or marks.rate, marks.sample)
    with open_text(path) as file:
        text = file.read()
    if column is None and (ours := _our_own(text, rate, recording.rate)) is not None:
        return ours

    if re.fullmatch(r"\s*\[[^][{}]*\]\s*|[^\n]*\s*", text) and not re.search("[A-Za-z]{2}", text):
        text = re.sub(r"[][,;\s]+", "\n", text)  # a list, as Python or MATLAB prints one
    rate = rate or recording.rate
    columns = enumerate(read_columns(text.splitlines()), 1)
    readings = [_reading(number, found, rate) for number, found in columns]
    if not readings:
        raise InputError("it holds no numbers, so no beats")
    chosen = _likeliest(readings, rate, recording) if column is None else _named(readings, column)
    numbered = {line for reading in readings for line in reading.column.lines}
    left_out = len(numbered) - int(np.isfinite(chosen.column.values).sum())
    if len(readings) > 1 or left_out:
        others = f"; other lines with numbers, left out: {left_out}" * bool(left_out)
        _log.info(
            "%s: %d beats from %s%s", path.name, len(chosen.positions), _label(chosen), others
        )
    return Beats.at_positions(rate, np.rint(np.sort(chosen.positions)).astype(np.int64))


def _our_own(text: str, rate: float | None, usual_rate: float) -> Beats | None:
    """What `detect` or `monitor` wrote, with each beat's flags and class."""
    try:
        if text.startswith(",".join(COLUMNS[:-1])):
            rows = csv.DictReader(line for line in text.splitlines() if re.search(r"\w", line))
            return _from_rows(list(rows), rate, usual_rate)
        if re.match(r'\s*\{\s*"(rate|beats)"', text):
            document = json.loads(text)
            return _from_rows(document["beats"], rate or float(document["rate"]), usual_rate)
    except (KeyError, OverflowError, TypeError, ValueError):
        raise InputError("it begins as a file of qrscore's beats, but is damaged") from None
    return None


def _from_rows(rows: Sequence[Mapping[str, Any]], rate: float | None, usual_rate: float) -> Beats:
    def numbers(name: str) -> NDArray[np.float64]:
        return np.array([np.nan if r[name] in ("", None) else float(r[name]) for r in rows])

    sample, time_s = np.array([round(x) for x in numbers("sample")], np.int64), numbers("time_s")
    if rate is None:
        usual = np.allclose(sample / usual_rate, time_s, rtol=0, atol=1e-3)
        rate = usual_rate if usual else round(sample[-1] / time_s[-1], 2)
    classes = np.array([row.get("class") or "" for row in rows], "U1")
    flags = numbers("reliable") == 1, numbers("noisy") == 1
    return Beats(rate, sample, numbers("rr_ms"), *flags, classes if any(classes) else None)


def _reading(number: int, column: Column, rate: float) -> _Reading:
    values = column.values
    known = values[np.isfinite(values)]
    if len(values) > rate and np.isin(known, (0, 1)).all():  # a row for each sample
        rises = np.flatnonzero(np.diff(values == 1, prepend=False) & (values == 1))
        return _Reading(number, column, rises.astype(np.float64), timed=False)
    words = re.findall("[a-z]+", column.name.lower())
    unit = column.unit or next((word for word in words if word in SECONDS), "")
    if unit or np.any(known % 1):
        return _Reading(number, column, known * SECONDS[unit or "s"] * rate, timed=True)
    return _Reading(number, column, known, timed=False)


def _likeliest(readings: list[_Reading], rate: float, recording: Recording) -> _Reading:
    rising = [reading for reading in readings if _rises(reading.positions, rate)]
    if len(readings) == len(rising) == 1 and not _counts(rising[0].positions):
        return rising[0]
    low, high = (limit * rate for limit in _INTERVALS_S)
    steps = {r.number: np.diff(r.positions) for r in rising if len(r.positions) > 1}
    likely = [r for r in rising if r.number in steps and low <= np.median(steps[r.number]) <= high]

    # Each of these narrows the choice, unless it would leave nothing.
    longest = max((len(reading.positions) for reading in likely), default=0)
    for keeps in (
        lambda r: r.positions.max() <= (recording.seconds + _OVERRUN_S) * rate,
        lambda r: len(r.positions) > min(2, longest / 10) or _ABOUT_BEATS.search(r.column.example),
        lambda r: np.ptp(steps[r.number]) > 0,  # a report of progress comes evenly
        lambda r: _ABOUT_BEATS.search(r.column.example),
    ):
        likely = [reading for reading in likely if keeps(reading)] or likely
    likely = [r for r in likely if not any(_repeats(r, other, rate) for other in likely)]
    if len(likely) == 1:
        return likely[0]
    problem = "several columns could be the beats" if likely else "no column looks like beats"
    raise InputError(f"{problem}. Pick one with --test-column:\n{_menu(likely or readings)}")


def _counts(positions: NDArray[np.float64]) -> bool:
    """Whether they only number the lines."""
    return len(positions) > 1 and bool((np.diff(positions) == 1).all())


def _rises(positions: NDArray[np.float64], rate: float) -> bool:
    """A search back may give a beat late, but not seconds late."""
    steps = np.diff(positions)
    return bool(
        len(positions) and (steps > -5 * rate).all() and (steps <= 0).sum() <= len(steps) / 10
    )


def _repeats(reading: _Reading, other: _Reading, rate: float) -> bool:
    """Whether it only gives the times of the beats of which `other` has the indices."""
    if other.timed or reading.column.lines != other.column.lines:
        return False
    if len(reading.positions) != len(other.positions) or reading is other:
        return False
    if reading.timed:
        return bool(np.ptp(reading.positions - other.positions) < rate / 2)
    return "time" in reading.column.name.lower() and bool(_AN_INDEX.search(other.column.name))


def _named(readings: list[_Reading], column: str | int) -> _Reading:
    wanted = str(column).strip().lower()
    named = [r for r in readings if wanted in (str(r.number), r.column.name.lower())]
    if len(named) != 1:
        problem = f"--test-column {column} must be the number or the name of just one of these"
        raise InputError(f"{problem}:\n{_menu(readings)}")
    return named[0]


def _label(reading: _Reading) -> str:
    name = reading.column.name
    return f"column {reading.number}" + f" ({name})" * bool(name)


def _menu(readings: list[_Reading]) -> str:
    longest = sorted(readings, key=lambda reading: -len(reading.column.cells))[:12]
    return "\n".join(
        f"  {_label(r)}: {', '.join(r.column.cells[:3])}, ... as in {r.column.example[:60]!r}"
        for r in sorted(longest, key=lambda reading: reading.number)
    )

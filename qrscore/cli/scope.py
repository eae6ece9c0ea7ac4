"""`monitor --plot`: a scrolling trace in the terminal.

Rich draws from a thread of its own, and the polling only hands it new data. So a slow or stopped
terminal costs frames, and never holds up the link.
"""

import logging
import math
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from statistics import fmean

import numpy as np
from numpy.typing import NDArray
from plotille import Canvas
from rich.console import Console, ConsoleOptions, RenderResult
from rich.live import Live
from rich.text import Text

from ..api.errors import InputError
from ..api.monitoring import Beat, Poll

COLUMNS_PER_SECOND = 16
DOTS_PER_COLUMN = 2
FRAMES_PER_SECOND = 8
KEPT_SECONDS = 40
AVERAGED_INTERVALS = 8
STALE_SECONDS = 4  # with no reliable interval, before the heart rate is cleared
LEAST_MILLIVOLTS = 0.5  # from the bottom to the top, so that noise alone looks small
MARGIN = 9  # columns, for the scale
OTHER_ROWS = 6

# By class. None is a beat from a core that does not classify.
_MARKS = {
    None: ("▼", "green"),
    "N": ("N", "green"),
    "S": ("S", "bold cyan"),
    "V": ("V", "bold magenta"),
    "": ("?", "yellow"),
}


@dataclass(frozen=True)
class _Frame:
    """All that is drawn. It is replaced whole, so the two threads need no lock."""

    title: str = "connecting"
    rate: int = 1
    count: int = 0
    """Of all samples so far. `millivolts` holds the last of them."""
    millivolts: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    beats: tuple[Beat, ...] = ()
    classified: bool = False
    bpm: float | None = None
    trouble: str = ""


class Scope(logging.Handler):
    """What Rich draws. It also takes the log, as a write to the terminal could block."""

    def __init__(self) -> None:
        super().__init__()
        self.records: list[logging.LogRecord] = []
        self._frame, self._message = _Frame(), ""
        self._intervals: deque[float] = deque(maxlen=AVERAGED_INTERVALS)
        self._last_interval_at = 0

    def emit(self, record: logging.LogRecord) -> None:
        self.records.append(record)
        self._message = f"{self._frame.count / self._frame.rate:.0f} s: {record.getMessage()}"

    def show(self, poll: Poll) -> None:
        old, kept = self._frame, KEPT_SECONDS * poll.rate
        count = old.count + len(poll.millivolts)
        if intervals := [beat["rr_ms"] for beat in poll.beats if beat["reliable"]]:
            self._intervals += intervals
            self._last_interval_at = count
        elif count - self._last_interval_at > STALE_SECONDS * poll.rate:
            self._intervals.clear()
        self._frame = _Frame(
            poll.title,
            poll.rate,
            count,
            np.concatenate([old.millivolts, poll.millivolts])[-kept:],
            tuple(beat for beat in (*old.beats, *poll.beats) if beat["sample"] > count - kept),
            poll.classified,
            60_000 / fmean(self._intervals) if self._intervals else None,
            poll.trouble,
        )

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        frame = self._frame
        columns, rows = (
            max(1, options.size.width - MARGIN),
            max(2, options.size.height - OTHER_ROWS),
        )
        sweep = _Sweep(frame, columns)
        lines = [
            _heading(frame),
            *sweep.marks(),
            *sweep.trace(rows),
            sweep.time_axis(),
            _legend(frame.classified),
            Text(self._message, "dim"),
        ]
        yield Text("\n", no_wrap=True, overflow="crop", end="").join(lines)


class _Sweep:
    """The newest signal, in whole columns. A sample keeps its place in its column as it scrolls."""

    def __init__(self, frame: _Frame, columns: int) -> None:
        self._frame, self._columns = frame, columns
        self._first = frame.count * COLUMNS_PER_SECOND // frame.rate - columns

        # Each dot shows the lowest and the highest of its samples, so no R peak falls between two.
        dots = self._first * DOTS_PER_COLUMN + np.arange(columns * DOTS_PER_COLUMN + 1)
        edges = dots * frame.rate // (COLUMNS_PER_SECOND * DOTS_PER_COLUMN)
        edges -= frame.count - len(frame.millivolts)
        self._low, self._high = np.full((2, len(edges) - 1), np.nan)
        self._missing = np.zeros(len(edges) - 1, bool)
        for dot in np.flatnonzero((edges[:-1] >= 0) & (edges[1:] > edges[:-1])):
            values = frame.millivolts[edges[dot] : edges[dot + 1] + 1]  # one more joins the dots
            self._low[dot], self._high[dot] = np.fmin.reduce(values), np.fmax.reduce(values)
            self._missing[dot] = np.isnan(values).any()

    def marks(self) -> list[Text]:
        """One row for the beats and the gaps, and one for the beats' flags."""
        gaps = self._missing.reshape(-1, DOTS_PER_COLUMN).tolist()
        marks = [("░", "red") if any(dots) else (" ", "") for dots in gaps]
        flags = [" "] * (self._columns + 1)
        for beat in self._frame.beats:
            column = beat["sample"] * COLUMNS_PER_SECOND // self._frame.rate - self._first
            if 0 <= column < self._columns:
                marks[column] = _MARKS[beat["class"] if self._frame.classified else None]
                raised = "~" * (not beat["reliable"]) + "*" * beat["noisy"]
                flags[column : column + len(raised)] = raised
        return [Text.assemble(" " * MARGIN, *marks), Text(" " * MARGIN + "".join(flags), "yellow")]

    def trace(self, rows: int) -> list[Text]:
        seen = np.flatnonzero(~np.isnan(self._low))
        low, high = (self._low[seen].min(), self._high[seen].max()) if len(seen) else (0, 0)
        # Round ends keep the scale from twitching.
        step = LEAST_MILLIVOLTS / 2
        bottom = math.floor(low / step) * step
        top = max(math.ceil(high / step) * step, bottom + LEAST_MILLIVOLTS)

        height = 4 * rows  # in dots
        canvas = Canvas(self._columns, rows, xmax=self._columns * DOTS_PER_COLUMN, ymax=height)
        scale = (height - 1) / (top - bottom)
        for dot in seen.tolist():
            ends = ((float(end[dot]) - bottom) * scale for end in (self._low, self._high))
            canvas.line(dot, next(ends), dot, next(ends))
        labels = {0: f"{top:.2f}", rows // 2: "mV", rows - 1: f"{bottom:.2f}"}
        return [
            Text.assemble((f"{labels.get(row, ''):>{MARGIN - 2}} │", "dim"), line)
            for row, line in enumerate(canvas.plot("\n").split("\n"))
        ]

    def time_axis(self) -> Text:
        seconds = range(
            self._first // COLUMNS_PER_SECOND, self._frame.count // self._frame.rate + 1
        )
        axis = "".join(f"{f'└ {s} s' * (s >= 0):{COLUMNS_PER_SECOND}}" for s in seconds)
        return Text(" " * MARGIN + axis[self._first % COLUMNS_PER_SECOND :], "dim")


def _heading(frame: _Frame) -> Text:
    bpm = "–" if frame.bpm is None else f"{frame.bpm:.0f}"
    trouble = (f" {frame.trouble} ", "bold white on red") if frame.trouble else ""
    return Text.assemble((f"{bpm:>3} bpm  ", "bold"), trouble, (f"  {frame.title}", "dim"))


def _legend(classified: bool) -> Text:
    names = {"N": "normal", "S": "supraventricular", "V": "ventricular", "": "unknown"}
    shown = names if classified else {None: "beat"}
    keys = [(f"{_MARKS[key][0]} {name}  ", _MARKS[key][1]) for key, name in shown.items()]
    return Text.assemble(*keys, ("~ unreliable RR  * noisy  ", "yellow"), ("░ missing", "red"))


def display() -> AbstractContextManager[Callable[[Poll], None]]:
    """Checks the terminal at once. Entering it takes the screen, and gives what shows a poll."""
    console = Console()
    if not console.is_interactive or not console.file.isatty() or console.options.ascii_only:
        raise InputError(
            "--plot needs a terminal with UTF-8: over SSH, use `ssh -t`; or use --json"
        )
    return _on_screen(console)


@contextmanager
def _on_screen(console: Console) -> Iterator[Callable[[Poll], None]]:
    log, scope = logging.getLogger("qrscore"), Scope()
    handlers = log.handlers
    log.handlers = [scope]
    try:
        with Live(scope, console=console, screen=True, refresh_per_second=FRAMES_PER_SECOND):
            yield scope.show
    finally:
        log.handlers = handlers
        for record in scope.records:
            log.handle(record)

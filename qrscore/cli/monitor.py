"""`qrscore monitor`"""

import argparse
import json
import math
import signal
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from pathlib import Path
from threading import Event

from ..api.monitoring import SOURCES, Beat, Poll, monitor
from . import options, scope


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", required=True, help="the board's serial port, or `sim` for a simulated board")
    options.add_core(parser)
    add("--source", choices=SOURCES, help="the chip on a simulated board; default: a test signal")
    add("--record", type=Path, metavar="NAME", help="write the WFDB record NAME, with NAME.qrs")
    add("--seconds", type=options.positive, default=math.inf, help="default: until Ctrl-C")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--json", action="store_true", help="print each beat as a line of JSON")
    add("--plot", action="store_true", help="draw the trace and its beats in the terminal")


def run(args: argparse.Namespace) -> int:
    display = scope.display() if args.plot else _lines(json.dumps if args.json else _as_text)
    polls = monitor(
        args.port,
        core=args.core,
        settings=dict(args.settings),
        source=args.source,
        record=args.record,
        seconds=args.seconds,
    )
    with _stop_request() as stopped, display as show, closing(polls):
        for poll in polls:
            show(poll)
            if stopped.is_set():
                break
    return 0


def _lines(as_line: Callable[[Beat], str]) -> AbstractContextManager[Callable[[Poll], None]]:
    def show(poll: Poll) -> None:
        for beat in poll.beats:
            print(as_line(beat), flush=True)

    return nullcontext(show)


@contextmanager
def _stop_request() -> Iterator[Event]:
    """Set by Ctrl-C or `kill`, which then cannot cut a write short."""
    stopped = Event()
    numbers = signal.SIGINT, signal.SIGTERM
    before = [signal.signal(number, lambda *_: stopped.set()) for number in numbers]
    try:
        yield stopped
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


def _as_text(beat: Beat) -> str:
    parts = [f"{beat['time_s']:9.3f} s"]
    if beat["rr_ms"]:
        parts.append(f"RR {beat['rr_ms']:5.0f} ms  {beat['bpm']:5.1f} bpm")
    doubted = bool(beat["rr_ms"]) and not beat["reliable"]
    parts += [beat["class"], "unreliable" * doubted, "noisy" * beat["noisy"]]
    return "  ".join(filter(None, parts))

"""`qrscore monitor`"""

import argparse
import json
import math
import signal
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from threading import Event

from ..api.monitoring import Beat, monitor
from . import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", required=True, help="the board's serial port, or `sim` for a simulated board")
    options.add_core(parser)
    add("--record", type=Path, metavar="NAME", help="write the WFDB record NAME, with NAME.qrs")
    add("--seconds", type=options.positive, default=math.inf, help="default: until Ctrl-C")
    add("--json", action="store_true", help="print each beat as a line of JSON")


def run(args: argparse.Namespace) -> int:
    polls = monitor(
        args.port,
        core=args.core,
        settings=dict(args.settings),
        record=args.record,
        seconds=args.seconds,
    )
    with _stop_request() as stopped, closing(polls):
        for beats in polls:
            for beat in beats:
                print(json.dumps(beat) if args.json else _as_text(beat), flush=True)
            if stopped.is_set():
                break
    return 0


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

"""`qrscore monitor`"""

import argparse
import json
import logging
import math
import signal
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from threading import Event

import numpy as np

from ..boards.engine import open_board
from ..boards.live import Update, watch
from ..boards.recorder import Recorder
from . import options

QUIET_SECONDS = 5

_log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", required=True, help="the board's serial port, or `sim` for a simulated board")
    options.add_core(parser)
    add("--record", type=Path, metavar="NAME", help="write the WFDB record NAME, with NAME.qrs")
    add("--seconds", type=options.positive, default=math.inf, help="default: until Ctrl-C")
    add("--json", action="store_true", help="print each beat as a line of JSON")


def run(args: argparse.Namespace) -> int:
    board = open_board(args.port, args.core, dict(args.settings))
    params, source = board.params, board.identity.source
    recorder = Recorder(args.record, params) if args.record else None

    count = quiet = 0
    with ExitStack() as stack:
        stopped = stack.enter_context(_stop_request())
        if recorder:
            stack.callback(recorder.close)
        link = stack.enter_context(board.connect(real_time=True))
        _log.info("%s at %d Hz, source %s; Ctrl-C ends", params.name, params.rate, source)
        for update in stack.enter_context(closing(watch(link, params))):
            if recorder:
                recorder.add(update)
            for beat in update.beats:
                print((_as_json if args.json else _as_text)(beat, params.rate), flush=True)

            count += len(update.samples)
            quiet = 0 if len(update.beats) else quiet + len(update.samples)
            if quiet >= QUIET_SECONDS * params.rate:
                _log.warning("no beats for %d s: %s", QUIET_SECONDS, _hint(update, params.missing))
                quiet = 0
            if stopped.is_set() or count >= args.seconds * params.rate:
                break
    if recorder:
        _log.info("recorded %.1f s as %s", count / params.rate, args.record)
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


def _hint(update: Update, missing: int) -> str:
    if missing in update.samples:
        return "the converter is absent, or beyond the range that --gain gives it"
    return "check the electrodes, and the --gain that the bitstream was built with"


def _as_text(beat: np.void, rate: int) -> str:
    rr = beat["rr"] / rate
    interval = f"  RR {1000 * rr:5.0f} ms  {60 / rr:5.1f} bpm" if rr else ""
    flags = "  unreliable" * bool(rr and not beat["reliable"]) + "  noisy" * bool(beat["noisy"])
    return f"{beat['sample'] / rate:9.3f} s{interval}{flags}"


def _as_json(beat: np.void, rate: int) -> str:
    sample, rr, reliable, noisy, _ = beat.item()
    interval = {"rr_ms": round(1000 * rr / rate, 1), "bpm": round(60 * rate / rr, 1)} if rr else {}
    position = {"sample": sample, "time_s": round(sample / rate, 4), "rr_ms": None, "bpm": None}
    return json.dumps({**position, **interval, "reliable": reliable, "noisy": noisy})

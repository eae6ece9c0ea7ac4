"""The live beats of a board."""

import json
import logging
import math
from collections.abc import Generator, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from ..boards.engine import Board, open_board
from ..boards.live import Update, as_beats, watch
from ..boards.recorder import Recorder
from ..ecg.beats import to_json

Beat = dict[str, Any]
"""A beat as it stands in a JSON beat file."""

QUIET_SECONDS = 5

_log = logging.getLogger(__name__)


def monitor(
    port: str,
    *,
    core: str | None = None,
    settings: Mapping[str, object] = {},
    record: Path | None = None,
    seconds: float = math.inf,
) -> Generator[list[Beat], None, None]:
    """The new beats, often none, after each poll of the board. Closing it completes `record`."""
    board = open_board(port, core, settings)
    return _poll(board, Recorder(record, board.params) if record else None, seconds)


def _poll(
    board: Board, recorder: Recorder | None, seconds: float
) -> Generator[list[Beat], None, None]:
    params, source = board.params, board.identity.source
    count, quiet = 0, -params.latency
    with ExitStack() as stack:
        if recorder:
            stack.callback(recorder.close)
        link = stack.enter_context(board.connect(real_time=True))
        _log.info("%s at %d Hz, source %s; Ctrl-C ends", params.name, params.rate, source)
        for update in stack.enter_context(closing(watch(link, params))):
            if recorder:
                recorder.add(update)
            count += len(update.samples)
            quiet = 0 if len(update.beats) else quiet + len(update.samples)
            if quiet >= QUIET_SECONDS * params.rate:
                _log.warning("no beats for %d s: %s", QUIET_SECONDS, _hint(update, params.missing))
                quiet = 0
            yield json.loads(to_json(as_beats(update.beats, params)))["beats"]
            if count >= seconds * params.rate:
                return


def _hint(update: Update, missing: int) -> str:
    if missing in update.samples:
        return "the converter is absent, or beyond the range that --gain gives it"
    return "check the electrodes, and the --gain that the bitstream was built with"

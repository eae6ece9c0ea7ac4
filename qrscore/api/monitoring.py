"""The live beats of a board."""

import json
import logging
import math
from collections.abc import Generator, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..boards.engine import Board, open_board
from ..boards.gateware.sources import SOURCES
from ..boards.live import Update, as_beats, watch
from ..boards.recorder import Recorder
from ..ecg.beats import to_json
from ..ip.chips import CHIPS
from ..ip.chips.chip import Status

__all__ = ["SOURCES", "Beat", "Poll", "monitor"]

Beat = dict[str, Any]
"""A beat as it stands in a JSON beat file."""

QUIET_SECONDS = 5

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Poll:
    """What has come from the board since the last poll."""

    title: str
    rate: int
    millivolts: NDArray[np.float64]
    """NaN is a missing sample."""
    beats: list[Beat]
    classified: bool
    trouble: str = ""
    """Why the source gives no signal just now, if it knows."""


def monitor(
    port: str,
    *,
    core: str | None = None,
    settings: Mapping[str, object] = {},
    source: str | None = None,
    record: Path | None = None,
    seconds: float = math.inf,
) -> Generator[Poll, None, None]:
    """Polls the board for so many seconds of signal. Closing it completes `record`."""
    board = open_board(port, core, settings, source)
    return _poll(board, Recorder(record, board.params) if record else None, seconds)


def _poll(board: Board, recorder: Recorder | None, seconds: float) -> Generator[Poll, None, None]:
    params, source = board.params, board.identity.source
    title = f"{params.name} at {params.rate} Hz, source {source}"
    count, quiet, status = 0, -params.latency, Status.OK
    with ExitStack() as stack:
        if recorder:
            stack.callback(recorder.close)
        link = stack.enter_context(board.connect(real_time=True))
        _log.info("%s; Ctrl-C ends", title)
        for update in stack.enter_context(closing(watch(link, params))):
            if recorder:
                recorder.add(update)
            if status != update.source_status:
                status = update.source_status
                level = logging.WARNING if status > Status.STARTING else logging.INFO
                _log.log(level, "the %s %s%s", source, status.meaning, _CURES.get(status, ""))

            count += len(update.samples)
            quiet = 0 if len(update.beats) or status else quiet + len(update.samples)
            if quiet >= QUIET_SECONDS * params.rate:
                hint = _hint(source, update, params.missing)
                _log.warning("no beats for %d s: %s", QUIET_SECONDS, hint)
                quiet = 0

            measured = np.where(update.samples == params.missing, np.nan, update.samples)
            yield Poll(
                title,
                params.rate,
                measured * params.microvolts / 1000,
                json.loads(to_json(as_beats(update.beats, params)))["beats"],
                params.classifies,
                f"the {source} {status.meaning}" if status else "",
            )
            if count >= seconds * params.rate:
                return


_CURES = {
    Status.LEAD_OFF: ": check the electrodes",
    Status.ABSENT: ": check its power and its wires; the board keeps trying",
    Status.WRONG_IDENTITY: ": check which chip it is, and its wires; the board keeps trying",
    Status.NO_CLOCK: ": check the oscillator on FCLK; the board keeps trying",
}


def _hint(source: str, update: Update, missing: int) -> str:
    if source in CHIPS:
        return "check the electrodes"
    if missing in update.samples:
        return "the converter is absent, or beyond the range that --gain gives it"
    return "check the electrodes, and the --gain that the bitstream was built with"

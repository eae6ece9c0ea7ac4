"""`test`: the beats in a log, in place of an engine's."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..ecg.beat_log import read_beat_log
from ..ecg.beats import Beats
from ..ecg.lags import Lags
from ..ecg.recording import Recording
from ..support.errors import InputError
from .delays import Delay, milliseconds
from .options import Running, given

LogPath = str | os.PathLike[str] | None


@dataclass(frozen=True)
class BeatLog:
    path: Path
    rate: float | None
    column: str | int | None
    delay: Delay

    def beats(
        self, recording: Recording, true_s: NDArray[np.float64] | None, rate: float | None = None
    ) -> Beats:
        """Its beats at `rate`, or at its own. `true_s` is what `auto` finds the delay by."""
        found = read_beat_log(self.path, recording, self.rate, self.column)
        truth = np.zeros(0) if true_s is None else true_s
        delay = milliseconds(self.delay, lambda: Lags.between(truth, found.time_s))
        rate = rate or found.rate
        return found.moved(rate, delay, round(recording.seconds * rate))


def open_log(
    test: LogPath,
    rate: float | None,
    column: str | int | None,
    options: Mapping[str, Any],
    allowed: tuple[str, ...] = (),
) -> BeatLog | None:
    """None if there is no `test`. Of the engine's options, it takes only the `allowed` ones."""
    if test is None:
        if rate is not None or column is not None:
            raise InputError("--test-fs and --test-column go with --test FILE")
        return None
    if rate is not None and not 0 < rate < np.inf:
        raise InputError(f"--test-fs must be above 0, not {rate}")
    running = {name for name, x in given(Running, options).items() if x and x != "golden"}
    if unused := sorted(running - {"delay", *allowed}):
        flag = "set" if unused[0] == "settings" else unused[0]
        raise InputError(f"--test takes the beats as they are: drop --{flag}")
    return BeatLog(Path(test), rate, column, options.get("delay"))

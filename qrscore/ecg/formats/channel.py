"""What a reader is asked for, what it finds, and the limits that all readers keep to."""

import logging
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...support.errors import InputError

log = logging.getLogger(__name__)

MIN_RATE = 50
MAX_RATE = 48_000
MAX_SAMPLES = 250_000_000
MAX_DAYS = 8
MAX_GAP_HOURS = 20
MAX_TEXT_BYTES = 2 << 30
MAX_LINE_CHARS = 64 << 20


@dataclass(frozen=True)
class Request:
    """What the user says of a file, under the names of the options in docs/inputs.md."""

    lead: str | None = None
    fs: float | None = None
    force_fs: float | None = None
    raw_type: str | None = None
    raw_channels: int | None = None
    raw_header: int | None = None

    @property
    def states_raw(self) -> bool:
        return (self.raw_type, self.raw_channels, self.raw_header) != (None, None, None)


@dataclass(frozen=True, eq=False)
class Channel:
    """One lead in the file's own numbers, NaN where missing.

    `gain` is those numbers per millivolt. It and `rate` are None where the file does not say.
    """

    values: NDArray[np.float32]
    label: str = ""
    rate: float | None = None
    gain: float | None = None


def check_length(samples: int) -> None:
    if samples > MAX_SAMPLES:
        raise InputError(f"{samples:,} samples is over the limit of {MAX_SAMPLES:,}; split it")


def spread_out(
    path: Path, rows: NDArray[np.floating], starts: NDArray[np.int64], rate: float, cure: str
) -> NDArray[np.float32]:
    """Each row of samples from its start on, with missing samples between the rows."""
    length = int(starts[-1]) + rows.shape[1]
    lost = length - rows.size
    if not lost:
        return rows.astype(np.float32, copy=False).ravel()
    if lost > max(rows.size, MAX_GAP_HOURS * 3600 * rate):
        jump = np.diff(starts).argmax()
        raise InputError(
            f"its clock jumps by {(starts[jump + 1] - starts[jump]) / rate / 3600:,.1f} hours "
            f"after sample {(jump + 1) * rows.shape[1] - 1:,}, too long a gap to fill; {cure}"
        )
    check_length(length)
    log.warning("%s: its times show %d lost samples, which count as missing", path, lost)
    grid = np.full(length, np.nan, np.float32)
    grid[starts[:, None] + np.arange(rows.shape[1])] = rows
    return grid

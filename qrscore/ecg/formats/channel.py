"""What a reader is asked for, what it finds, and the limits that all readers keep to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...support.errors import InputError

MIN_RATE = 50
MAX_RATE = 48_000
MAX_SAMPLES = 250_000_000
MAX_DAYS = 8
MAX_GAP_HOURS = 20
MAX_TEXT_BYTES = 2 << 30
MAX_LINE_CHARS = 64 << 20


@dataclass
class Findings:
    """What a reader has met on its way to one lead."""

    warnings: list[str] = field(default_factory=list)
    leads: Sequence[str] = ()
    """The labels of all the signals, as `--lead` numbers them."""
    chosen: int = 0


@dataclass(frozen=True)
class Request:
    """What the user says of a file, under the names of the options in docs/inputs.md."""

    lead: str | None = None
    fs: float | None = None
    force_fs: float | None = None
    raw_type: str | None = None
    raw_channels: int | None = None
    raw_header: int | None = None
    facts: tuple[str, ...] = ()
    """What a file beside it says, as lines of a table's preamble."""
    findings: Findings = field(default_factory=Findings)

    def warn(self, text: str) -> None:
        self.findings.warnings.append(text)

    @property
    def as_written(self) -> bool:
        """Whether the raw options only say that a table's numbers are one channel, unsigned."""
        plain = re.fullmatch("(uint(16|24|32))?", self.raw_type or "") and self.raw_header is None
        return bool(self.states_raw and plain and self.raw_channels in (None, 1))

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


def rate_of(period_s: float) -> float | None:
    """A period is written with few digits, so a rate that is all but whole is taken as whole."""
    if not 0 < period_s < 1:
        return None
    return (
        float(round(1 / period_s))
        if abs(round(1 / period_s) * period_s - 1) < 1e-4
        else 1 / period_s
    )


def check_length(samples: int) -> None:
    if samples > MAX_SAMPLES:
        raise InputError(f"{samples:,} samples is over the limit of {MAX_SAMPLES:,}; split it")


def spread_out(
    request: Request, rows: NDArray[np.floating], starts: NDArray[np.int64], rate: float, cure: str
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
    request.warn(f"its times show {lost} lost samples, which count as missing")
    grid = np.full(length, np.nan, np.float32)
    grid[starts[:, None] + np.arange(rows.shape[1])] = rows
    return grid

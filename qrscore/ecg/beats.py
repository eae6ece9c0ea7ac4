"""Detected beats, and the files that they are written as."""

import json
import math
import os
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray

from ..support.files import replacing, write_text

COLUMNS = ("sample", "time_s", "rr_ms", "bpm", "reliable", "noisy", "class")


@dataclass(frozen=True, eq=False)
class Beats:
    """One entry a beat in each array.

    `sample` counts the input's own samples from 0, `rate` to a second. `rr_ms` is the interval
    that ends at the beat, NaN where unknown, and `reliable` says whether to trust that interval.
    `noisy` marks a beat found in noise. `classes` holds "N", "S", "V", or "" for unknown; it is
    None from a core that does not classify. `latency_ms` is how long after its position the beat
    left the detector; it is None where that is not known.
    """

    rate: float
    sample: NDArray[np.int64]
    rr_ms: NDArray[np.float64]
    reliable: NDArray[np.bool_]
    noisy: NDArray[np.bool_]
    classes: NDArray[np.str_] | None = None
    latency_ms: NDArray[np.float64] | None = None

    @classmethod
    def at_positions(cls, rate: float, sample: NDArray[np.int64]) -> "Beats":
        """Beats of which only the positions are known. Every interval counts as reliable."""
        rr_ms = np.diff(sample, prepend=np.nan) * 1000 / rate
        return cls(rate, sample, rr_ms, rr_ms > 0, np.zeros(len(sample), np.bool_))

    def moved(self, rate: float, earlier_ms: float, length: int) -> "Beats":
        """The same counted at another rate and moved, less any that leave so many samples."""
        sample = np.rint(self.sample * (rate / self.rate) - earlier_ms * rate / 1000).astype(
            np.int64
        )
        kept = (sample >= 0) & (sample < length)
        flags = self.reliable[kept], self.noisy[kept]
        classes = None if self.classes is None else self.classes[kept]
        return Beats(rate, sample[kept], self.rr_ms[kept], *flags, classes)

    def __len__(self) -> int:
        return len(self.sample)

    @property
    def time_s(self) -> NDArray[np.float64]:
        return self.sample / self.rate

    def text(self, form: str = "csv") -> str:
        """The beats as `csv` or `json`."""
        return {"csv": to_csv, "json": to_json}[form](self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a `.csv` or a `.json` file, or under any other suffix a WFDB annotation file."""
        path = Path(path)
        if path.suffix.lower() in (".csv", ".json"):
            write_text(path, self.text(path.suffix.lower()[1:]))
        else:
            write_annotations(self, path)


def to_csv(beats: Beats) -> str:
    """A header and one line a beat. An unknown interval leaves `rr_ms` and `bpm` empty."""
    lines = [",".join(COLUMNS)]
    for sample, time_s, rr_ms, bpm, reliable, noisy, name in _rows(beats):
        interval = "," if rr_ms is None else f"{rr_ms:.1f},{bpm:.1f}"
        lines.append(f"{sample},{time_s:.4f},{interval},{reliable:d},{noisy:d},{name}")
    return "\n".join(lines) + "\n"


def to_json(beats: Beats) -> str:
    """`{"rate": ..., "beats": [...]}`, each beat an object with the CSV's columns."""
    rows = [dict(zip(COLUMNS, row, strict=True)) for row in _rows(beats)]
    return json.dumps({"rate": float(beats.rate), "beats": rows}) + "\n"


def write_annotations(beats: Beats, path: Path) -> None:
    """Write a WFDB annotation file with each beat's class as its symbol, or `Q` for unknown.

    Beats without classes are all `N`, as other QRS detectors write them.
    """
    content = _annotation_bytes(beats) if len(beats) else b"\0\0"  # the end mark alone
    with replacing(Path(path)) as scratch:
        scratch.write_bytes(content)


def _annotation_bytes(beats: Beats) -> bytes:
    import wfdb

    symbols = ["N"] * len(beats) if beats.classes is None else [c or "Q" for c in beats.classes]
    # wfdb allows few characters in a file's name, so it writes under a name of our choosing.
    with TemporaryDirectory() as folder:
        wfdb.wrann("beats", "qrs", beats.sample, symbols, fs=beats.rate, write_dir=folder)
        return Path(folder, "beats.qrs").read_bytes()


def _rows(beats: Beats) -> list[tuple[int, float, float | None, float | None, bool, bool, str]]:
    rows = []
    classes = np.full(len(beats), "") if beats.classes is None else beats.classes
    columns = (beats.sample, beats.rr_ms, beats.reliable, beats.noisy, classes)
    for sample, rr_ms, reliable, noisy, name in zip(*(c.tolist() for c in columns), strict=True):
        known = math.isfinite(rr_ms) and rr_ms > 0
        interval = (round(rr_ms, 1), round(60_000 / rr_ms, 1)) if known else (None, None)
        time_s = round(sample / beats.rate, 4)
        rows.append((sample, time_s, *interval, bool(reliable), bool(noisy), name))
    return rows

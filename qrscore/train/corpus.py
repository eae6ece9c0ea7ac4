"""The recordings that training may use, all at 360 Hz in millivolts.

`ecg.tuning_split` names every record, so a data folder with more in it trains the same weights.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import signal as dsp

from ..ecg.formats.wfdb_header import read_header
from ..ecg.read import read
from ..ecg.reference import read_reference
from ..ecg.tuning_split import RECORDS
from ..golden.units import MICROVOLTS, RATE

Signal = NDArray[np.float32]

# The noise stress records hold the rest of `em`.
_FREE_EM_MINUTES = [(0, 5), *((start, start + 2) for start in range(7, 28, 4))]


@dataclass(frozen=True)
class Labelled:
    leads: Signal
    """One row per lead."""
    beats: NDArray[np.int64]
    classes: NDArray[np.str_]
    """The AAMI class of each beat, with escape beats as `N`."""
    unscored: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True)
class Corpus:
    """Reads each database when it is first asked for."""

    data: Path
    without: frozenset[str] = frozenset()
    """Records to keep out of training, so that a guess can be checked on them."""

    def missing(self) -> list[Path]:
        """The headers of the named records that are not there."""
        names = {**RECORDS, "nstdb": ["em", "ma", "bw"]}
        headers = (self.data / folder / f"{name}.hea" for folder in names for name in names[folder])
        return [path for path in headers if path.stem not in self.without and not path.is_file()]

    @cache  # noqa: B019 - a run has one corpus
    def records(self, database: str) -> list[Labelled]:
        load = _twelve_lead if database == "ludb" else labelled
        names = (name for name in RECORDS[database] if name not in self.without)
        return [load(self.data / database / name) for name in names]

    @cache  # noqa: B019
    def noise(self, kind: str) -> list[Signal]:
        """The usable pieces of the noise record `em`, `ma` or `bw`."""
        leads = _leads(self.data / "nstdb" / kind)
        if kind != "em":
            return [leads]
        return [leads[:, start * 60 * RATE : end * 60 * RATE] for start, end in _FREE_EM_MINUTES]


def _leads(path: Path) -> Signal:
    count = len(read_header(path.with_suffix(".hea")).signals)
    counts = np.array([read(path, lead=str(lead)).samples() for lead in range(count)])
    millivolts = (counts * (MICROVOLTS / 1000)).astype(np.float32)
    for lead, known in zip(millivolts, counts != np.iinfo(np.int16).min, strict=True):
        lead[~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), lead[known])
    return millivolts


def labelled(path: Path, annotator: str = "atr") -> Labelled:
    leads, reference = _leads(path), read_reference(path, annotator).at(RATE)
    beats = reference.sample + _mark_offset(leads, reference.sample)
    assert reference.classes is not None
    classes = np.where(reference.normal, "N", reference.classes)
    return Labelled(leads, beats, classes, reference.flutter)


def _mark_offset(leads: Signal, beats: NDArray[np.int64]) -> int:
    """Some databases mark the onset of the QRS complex. This is how far off its middle lies."""
    band = dsp.sosfiltfilt(dsp.butter(2, (8, 30), "bandpass", fs=RATE, output="sos"), leads)
    power = dsp.convolve(np.square(band).sum(axis=0), np.hanning(25), "same")
    offsets = np.arange(-36, 37)
    around = (beats[:, None] + offsets).clip(0, len(power) - 1)
    return round(np.median(offsets[power[around].argmax(axis=1)]))


def _twelve_lead(path: Path, repeats: int = 16) -> Labelled:
    """A ten-second record's marked beats, over and over; its first and last are often unmarked."""
    record = labelled(path, "ii")
    beats = record.beats
    start, end = beats[0] - RATE // 4, beats[-1] - RATE // 4
    cycle = record.leads[:, start:end]
    cycle = cycle - np.linspace(cycle[:, 0], cycle[:, -1], end - start, axis=1, dtype=np.float32)
    marks = np.add.outer(np.arange(repeats) * (end - start), beats[:-1] - start).ravel()
    return Labelled(np.tile(cycle, repeats), marks, np.full(len(marks), "Q"))

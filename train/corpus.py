"""The recordings that training may use, all at 360 Hz in millivolts.

Every record is named here, so that a data folder with more in it trains the same weights.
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
from ..golden.units import MICROVOLTS, RATE

Signal = NDArray[np.float32]

TUNING_RECORDS = "101 106 108 109 112 114 115 116 122 124 201 203 205 207 208 209 215 220 223 230"
"""DS1 of de Chazal et al., less the two records that the noise stress test is built from."""

_PACED_LUDB = (8, 34, 45, 74, 90, 93, 95)
_ST_T = (104, 107, 111, 114, 121, 124, 129, 136, 170, 210, 303, 406, 411, 603, 606, 609, 704)
_CPSC2021 = ("35_4", "35_6", "35_10", "84_1", "84_2", "84_3", "101_6", "101_8", "101_9")

RECORDS = {
    "mitdb": TUNING_RECORDS.split(),
    "svdb": [str(n) for n in (*range(800, 813), *range(821, 830, 2), *range(841, 894, 2))],
    "nsr": [f"sel{n}" for n in (16272, 16420, 16483, 16773, 16786)],
    "st-t": [f"sele{n:04}" for n in _ST_T],
    "ludb": [str(n) for n in range(1, 101) if n not in _PACED_LUDB],
    "cudb": [f"cu{n:02}" for n in range(1, 36, 2)],
    "cpsc2021": [f"data_{name}" for name in _CPSC2021],
}
"""The labelled records, by their folder."""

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

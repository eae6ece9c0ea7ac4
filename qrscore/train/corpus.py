"""The recordings that training may use, all at 360 Hz in millivolts.

`ecg.tuning_split` names every record, so a data folder with more in it trains the same weights.
"""

from dataclasses import dataclass, replace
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
_REPEATED_SECONDS = 130
_LONG_INTERVAL = 1.6  # times the record's usual one
_VISIBLE_SHARE = 0.2  # of the record's usual QRS complex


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
        names = (name for name in RECORDS[database] if name not in self.without)
        annotator = "ii" if database == "ludb" else "atr"
        records = [labelled(self.data / database / name, annotator) for name in names]
        if database in ("ludb", "tele"):
            return [_repeated(_unbroken(record)) for record in records if len(record.beats) > 3]
        return list(map(_visible, records)) if database == "bedside" else records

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


def _qrs_power(leads: Signal) -> NDArray[np.float64]:
    band = dsp.sosfiltfilt(dsp.butter(2, (8, 30), "bandpass", fs=RATE, output="sos"), leads)
    return np.asarray(np.convolve(np.square(band).sum(axis=0), np.hanning(25), "same"), np.float64)


def _mark_offset(leads: Signal, beats: NDArray[np.int64]) -> int:
    """Some databases mark the onset of the QRS complex. This is how far off its middle lies."""
    if not len(beats):
        return 0
    power, offsets = _qrs_power(leads), np.arange(-36, 37)
    around = (beats[:, None] + offsets).clip(0, len(power) - 1)
    return round(np.median(offsets[power[around].argmax(axis=1)]))


def _unbroken(record: Labelled) -> Labelled:
    """A very long interval is not scored, since it often hides an unmarked beat."""
    rr = np.diff(record.beats)
    long = np.flatnonzero(rr > _LONG_INTERVAL * np.median(rr))
    inside = [(int(record.beats[k]) + 50, int(record.beats[k + 1]) - 50) for k in long]
    return replace(record, unscored=(*record.unscored, *inside))


def _repeated(record: Labelled) -> Labelled:
    """A short record from its first beat to its last, over and over, so that it fills an episode.

    It is cut there because the beats outside are often unmarked.
    """
    beats = record.beats[record.beats >= RATE // 4]
    start, end = beats[0] - RATE // 4, beats[-1] - RATE // 4
    cycle = record.leads[:, start:end]
    cycle = cycle - np.linspace(cycle[:, 0], cycle[:, -1], end - start, axis=1, dtype=np.float32)
    shifts = np.arange(_REPEATED_SECONDS * RATE // (end - start) + 1) * (end - start) - start
    marks = np.add.outer(shifts, beats[:-1]).ravel()
    unscored = tuple(
        (max(onset, start) + shift, min(stop, end) + shift)
        for shift in shifts.tolist()
        for onset, stop in record.unscored
    )
    return Labelled(np.tile(cycle, len(shifts)), marks, np.full(len(marks), "Q"), unscored)


def _visible(record: Labelled) -> Labelled:
    """`bedside`'s marks go on where the ECG is flat or saturated. Those places are not scored."""
    around = (record.beats[:, None] + np.arange(-20, 21)).clip(0, record.leads.shape[1] - 1)
    size = np.sqrt(_qrs_power(record.leads)[around].max(axis=1))
    unseen = record.beats[size < np.median(size) * _VISIBLE_SHARE].tolist()
    return replace(record, unscored=tuple((beat - 50, beat + 50) for beat in unseen))

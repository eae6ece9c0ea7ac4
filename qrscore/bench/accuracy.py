"""Accuracy and speed of the cores' models and of the peers, all scored the same way."""

import time
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..api.detection import find_beats
from ..api.engines import open_engine
from ..ecg.beats import Beats
from ..ecg.datasets import DS2, SETS
from ..ecg.read import read
from ..ecg.recording import Recording
from ..ecg.reference import read_reference
from ..ecg.score import Score, score, score_beats

__all__ = ["DS2", "PEERS", "Scores", "measure"]

Finder = Callable[[Recording], Beats | ArrayLike]


@dataclass(frozen=True)
class Scores:
    records: dict[str, Score]
    samples: int
    seconds: float
    """Processor time in the detector, from millivolts in memory to beats."""

    def total(self, *endings: str) -> Score:
        chosen = (s for name, s in self.records.items() if name.endswith(endings or ""))
        return sum(chosen, Score())


def measure(detector: str, folder: Path, settings: Mapping[str, object] = {}) -> Scores:
    """A core's or a peer's scores on each record of the set that the folder is named after."""
    find = PEERS.get(detector) or partial(find_beats, open_engine("golden", detector, settings))
    paths = [folder / name for name in SETS[folder.name].records]
    first = read(paths[0])
    find(Recording("warm-up", first.rate, first.millivolts[:20_000]))  # imports and compilation

    records, samples, seconds = {}, 0, 0.0
    for path in paths:
        recording = read(path)
        start = time.process_time()
        found = find(recording)
        seconds += time.process_time() - start
        samples += len(recording.millivolts)
        reference = read_reference(path)
        scored = (
            score_beats(reference, found) if isinstance(found, Beats) else score(reference, found)
        )
        records[path.name] = scored
    return Scores(records, samples, seconds)


def _bridged(recording: Recording) -> NDArray[np.float64]:
    """The signal with straight lines across its missing samples, which the peers cannot take."""
    signal = recording.millivolts.astype(np.float64)
    if (missing := np.isnan(signal)).any():
        known = np.flatnonzero(~missing)
        signal[missing] = np.interp(np.flatnonzero(missing), known, signal[known])
    return signal


def _xqrs(recording: Recording) -> ArrayLike:
    from wfdb.processing import xqrs_detect

    return xqrs_detect(_bridged(recording), recording.rate, verbose=False)


def _sleepecg(recording: Recording) -> ArrayLike:
    from sleepecg.heartbeats import detect_heartbeats

    return detect_heartbeats(_bridged(recording), recording.rate)


def _neurokit(method: str, recording: Recording) -> ArrayLike:
    import neurokit2

    with warnings.catch_warnings(action="ignore"):
        rate = round(recording.rate)
        clean = neurokit2.ecg_clean(_bridged(recording), rate, method)
        return neurokit2.ecg_findpeaks(clean, rate, method)["ECG_R_Peaks"]


PEERS: dict[str, Finder] = {
    "wfdb XQRS": _xqrs,
    "SleepECG": _sleepecg,
    "NeuroKit2": partial(_neurokit, "neurokit"),
    "NeuroKit2 Pan-Tompkins": partial(_neurokit, "pantompkins1985"),
}

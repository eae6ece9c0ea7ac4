"""How far a core can be trusted behind a real front end: its `reliable` flag, and under faults.

Each function takes a core's name, the folder that holds the databases, and optionally the core's
settings. Records and seeds are fixed, so every figure can be repeated.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..api.detection import detect
from ..ecg.read import read
from ..ecg.recording import Recording
from ..ecg.reference import read_reference
from ..ecg.score import Score, score_beats

Signal = NDArray[np.float32]
Fault = Callable[[Signal, np.random.Generator], Signal]

RATE = 360
SEED = 0

NOISE_RECORDS = ("em", "ma", "bw")
WHITE_MILLIVOLTS = (0.05, 0.5)
NOISE_MINUTES = 5

CLEAN_RECORDS = ("100", "103", "117", "121", "212", "234")
CLEAN_MINUTES = 7


def reliable_with_no_heart(core: str, data: Path, settings: Mapping[str, object] = {}) -> int:
    """Reliable intervals in 25 minutes of noise alone: five of each record and level of white."""
    length, rng = NOISE_MINUTES * 60 * RATE, np.random.default_rng(SEED)
    noises = [read(data / "nstdb" / name, lead="0").millivolts[:length] for name in NOISE_RECORDS]
    noises += [rng.normal(0, deviation, length) for deviation in WHITE_MILLIVOLTS]
    return sum(int(detect(x, fs=RATE, core=core, settings=settings).reliable.sum()) for x in noises)


def motion_coverage(
    core: str, data: Path, settings: Mapping[str, object] = {}
) -> tuple[float, float]:
    """Per cent of the time that reliable intervals cover: in grade 4, and in grades 1 and 2."""
    covered, total = np.zeros(5), np.zeros(5)
    for path in sorted((data / "motion").glob("*.grades")):
        recording = read(path.with_suffix(""))
        beats = detect(recording, core=core, settings=settings)
        trusted = np.zeros(len(recording.millivolts), np.bool_)
        for k in np.flatnonzero(beats.reliable[1:]):
            trusted[beats.sample[k] : beats.sample[k + 1]] = True
        for start, end, grade in np.loadtxt(path, int, delimiter=",", skiprows=1, ndmin=2):
            covered[grade] += trusted[start:end].sum()
            total[grade] += len(trusted[start:end])
    return 100 * covered[4] / total[4], 100 * covered[1:3].sum() / total[1:3].sum()


def _once_a_second(signal: Signal, rng: np.random.Generator) -> NDArray[np.intp]:
    seconds = len(signal) // RATE
    return np.arange(seconds) * RATE + rng.integers(RATE, size=seconds)


def _glitches(signal: Signal, rng: np.random.Generator) -> Signal:
    places, faulty = _once_a_second(signal, rng), signal.copy()
    faulty[places] += rng.uniform(1.5, 4, len(places)) * rng.choice((-1, 1), len(places))
    return faulty


def _failed_reads(signal: Signal, rng: np.random.Generator) -> Signal:
    faulty = signal.copy()
    faulty[_once_a_second(signal, rng)] = -2.5
    return faulty


FAULTS: dict[str, Fault] = {
    "Gain × 0.1": lambda signal, rng: signal / np.float32(10),
    "Gain × 10": lambda signal, rng: signal * np.float32(10),
    "One-sample glitches of 1.5 to 4 mV, one a second": _glitches,
    "Single samples that read as −2.5 mV, one a second": _failed_reads,
}


def der_under_faults(
    core: str, data: Path, settings: Mapping[str, object] = {}
) -> dict[str, float]:
    """The DER in per cent under each of `FAULTS`, on the first minutes of the clean records."""
    length, rng = CLEAN_MINUTES * 60 * RATE, np.random.default_rng(SEED)
    totals = dict.fromkeys(FAULTS, Score())
    for name in CLEAN_RECORDS:
        signal = read(data / "mitdb" / name).millivolts[:length]
        reference = replace(read_reference(data / "mitdb" / name), end=length)
        for title, fault in FAULTS.items():
            beats = detect(Recording(name, RATE, fault(signal, rng)), core=core, settings=settings)
            totals[title] += score_beats(reference, beats)
    return {title: total.der for title, total in totals.items()}

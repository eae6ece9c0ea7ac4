"""The cores on a simulator's tests, and on recordings of racing and paced hearts."""

from collections.abc import Iterator
from pathlib import Path

from ..api.characterizing import Outcome, characterize
from ..api.detection import detect
from ..ecg.read import read

TACHYCARDIAS = ("aami4b_h", "aami4b_d")
TACHYCARDIA_BPM, TACHYCARDIA_FROM_S = 195, 32
SPEEDS = (1, 0.9, 1.1)

PACED = "2277"
PACED_LIMIT_BPM = 130
"""The record is paced at 94 bpm, so a faster interval is one that a pulse has split."""


def simulator_outcomes(core: str) -> list[Outcome]:
    return characterize(core=core)


def summary(outcomes: list[Outcome], test: str) -> str:
    """The cases of one test that pass, with a `!` if any vouches for a wrong rate."""
    chosen = [outcome for outcome in outcomes if outcome.test == test]
    if test == "response":
        return ", ".join("never" if o.response_s is None else f"{o.response_s:g} s" for o in chosen)
    passed = sum(not outcome.failed for outcome in chosen)
    return f"{passed}/{len(chosen)}" + "!" * any(outcome.wrong > 1 for outcome in chosen)


def tachycardia_counts(core: str, data: Path) -> Iterator[float]:
    """The beats counted, in per cent of the true ones: at each speed, upright and inverted."""
    for name in TACHYCARDIAS:
        recording = read(data / "ec13" / name)
        true = (recording.seconds - TACHYCARDIA_FROM_S) * TACHYCARDIA_BPM / 60
        for speed in SPEEDS:
            for sign in (1, -1):
                beats = detect(sign * recording.millivolts, fs=recording.rate * speed, core=core)
                yield 100 * (beats.time_s * speed > TACHYCARDIA_FROM_S).sum() / true


def vouched_pulses(core: str, data: Path) -> int:
    beats = detect(data / "bedside" / PACED, core=core)
    return int((beats.rr_ms[beats.reliable] < 60_000 / PACED_LIMIT_BPM).sum())

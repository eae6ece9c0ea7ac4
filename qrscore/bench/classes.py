"""How well a core classes the beats of DS2, and what that does for heart rate variability."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..api.detection import detect
from ..ecg.beats import Beats
from ..ecg.datasets import DS2
from ..ecg.hrv import Hrv, hrv, nn_hrv
from ..ecg.reference import Reference, read_reference
from ..ecg.score import Score, score_beats
from .variants import CLASSES

TOLERANCE = 0.1


@dataclass(frozen=True)
class Classes:
    records: dict[str, Score]
    right_nn: list[str]
    """The records whose RMSSD over NN intervals is within `TOLERANCE` of the reference's."""
    right_without: list[str]
    """The same for the RMSSD over all reliable intervals, whatever their beats' classes."""

    def total(self, without: str = "") -> Score:
        return sum((score for name, score in self.records.items() if name != without), Score())


def on_ds2(core: str, data: Path) -> Classes:
    result = Classes({}, [], [])
    for name in DS2:
        reference = read_reference(data / "mitdb" / name)
        beats = detect(data / "mitdb" / name, core=core, settings=CLASSES)
        result.records[name] = score_beats(reference, beats)
        truth = nn_hrv(_as_beats(reference))
        result.right_nn.extend([name] * _agree(nn_hrv(beats), truth))
        result.right_without.extend([name] * _agree(hrv(beats), truth))
    return result


def _agree(found: Hrv | None, truth: Hrv | None) -> bool:
    return bool(found and truth and abs(found.rmssd_ms / truth.rmssd_ms - 1) <= TOLERANCE)


def _as_beats(reference: Reference) -> Beats:
    rr_ms = np.diff(reference.sample, prepend=np.nan) * 1000 / reference.rate
    known = np.isfinite(rr_ms)
    classes = np.where(reference.normal, "N", "")
    return Beats(reference.rate, reference.sample, rr_ms, known, np.zeros_like(known), classes)

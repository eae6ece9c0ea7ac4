"""What a report holds, and how it becomes the page."""

import base64
import os
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...support.errors import InputError
from ...support.files import write_text
from ..beats import Beats
from ..hrv import Hrv, hrv, nn_hrv
from ..read import source_files
from ..recording import Recording
from ..score import Score

TRACE_S = 3600  # a page holds this much of each trace; more would strain a browser


@dataclass(frozen=True, eq=False)
class Lane:
    """A trace from the report's `start_s` on, worth `scale` for each count."""

    name: str
    doc: str
    rate: int
    values: NDArray[np.integer]
    scale: float = 1
    missing: int | None = None
    thresholds: tuple["Lane", ...] = ()
    decides: bool = False
    """It is the stage at which the core tells a beat from the rest."""


@dataclass(frozen=True, eq=False)
class Report:
    """The first of `lanes` is the ECG. `noise` is nonzero where the detector found noise."""

    recording: Recording
    detector: str
    beats: Beats
    score: Score | None
    start_s: int
    lanes: tuple[Lane, ...]
    noise: Lane | None

    @property
    def hrv(self) -> Hrv:
        return hrv(self.beats)

    def figures(self) -> dict[str, object]:
        """What `qrscore report --json` prints."""
        nn = nn_hrv(self.beats)
        return {
            "record": self.recording.name,
            "lead": self.recording.lead,
            "rate": self.recording.rate,
            "seconds": round(self.recording.seconds, 3),
            "detector": self.detector,
            "beats": len(self.beats),
            "noisy_beats": int(self.beats.noisy.sum()),
            "hrv": self.hrv.figures(),
            "score": self.score.figures() if self.score else None,
            "nn": nn.figures() if nn else None,
            "classes": self._class_counts(),
        }

    def html(self) -> str:
        from jinja2 import Environment, FileSystemLoader, StrictUndefined

        loader = FileSystemLoader(Path(__file__).parent)
        templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
        page = templates.get_template("page.html.j2")
        ecg, *stages = self.lanes
        leading = [ecg, *(lane for lane in stages if lane.decides)]
        folded = [lane for lane in stages if not lane.decides]
        data = self._data([*leading, *folded])
        return page.render(leading=leading, folded=folded, data=data, **self.figures())

    def save(self, path: str | os.PathLike[str]) -> None:
        inputs = source_files(self.recording.path) if self.recording.path else []
        if Path(path).resolve() in {file.resolve() for file in inputs}:
            raise InputError(f"{path} is an input: save the page under another name")
        write_text(Path(path), self.html())

    def _class_counts(self) -> dict[str, int] | None:
        if self.beats.classes is None:
            return None
        return {name or "unknown": int((self.beats.classes == name).sum()) for name in [*"NSV", ""]}

    def _data(self, lanes: list[Lane]) -> dict[str, object]:
        """What the page's script draws. Times are seconds into the recording."""
        score, ecg = self.score or Score(), self.lanes[0]
        return {
            "seconds": self.recording.seconds,
            "start": self.start_s,
            "end": self.start_s + len(ecg.values) / ecg.rate,
            "beats": {
                "time": self._seconds(self.beats.sample),
                "rr": np.nan_to_num(self.beats.rr_ms).round(1).tolist(),
                "reliable": self.beats.reliable.astype(int).tolist(),
                "noisy": self.beats.noisy.astype(int).tolist(),
                "class": None if self.beats.classes is None else self.beats.classes.tolist(),
            },
            "missed": self._seconds(score.missed),
            "false": self._seconds(score.false),
            "noise": self._noise_spans(),
            "lanes": [list(map(_curve, (lane, *lane.thresholds))) for lane in lanes],
        }

    def _seconds(self, samples: NDArray[np.int64]) -> list[float]:
        return (samples / self.recording.rate).round(4).tolist()

    def _noise_spans(self) -> list[list[float]]:
        if self.noise is None:  # all that is known is which beats were noisy
            return [[t - 0.1, t + 0.1] for t in self._seconds(self.beats.sample[self.beats.noisy])]
        edges = np.flatnonzero(np.diff(self.noise.values != 0, prepend=False, append=False))
        return (self.start_s + edges / self.noise.rate).round(3).reshape(-1, 2).tolist()


def _curve(lane: Lane) -> dict[str, object]:
    # Steps are small, and their bytes compress best when sorted by significance.
    steps = np.diff(lane.values.astype(np.int64), prepend=0)
    folded = (steps << 1 ^ steps >> 63).astype("<u8")  # 0, -1, 1, -2 become 0, 1, 2, 3
    size = max(1, (int(folded.max(initial=0)).bit_length() + 7) // 8)
    planes = folded.view(np.uint8).reshape(-1, 8).T[:size]
    packed = base64.b64encode(zlib.compress(planes.tobytes(), 3)).decode()
    return {
        "rate": lane.rate,
        "scale": lane.scale,
        "missing": lane.missing,
        "length": len(steps),
        "packed": packed,
    }

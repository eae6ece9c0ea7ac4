"""The main job from end to end, on a synthetic ECG."""

from dataclasses import dataclass
from pathlib import Path

from ..ecg.plot import save_plot
from ..ecg.report import Report
from ..ecg.score import Reference, Score
from ..ecg.synthetic import synthetic
from ..sim.diff import Diff
from ..sim.engine import Engine
from .comparison import compare
from .reporting import build_report

SECONDS = 60


@dataclass(frozen=True)
class Demonstration:
    diff: Diff
    report: Report
    score: Score
    plot: Path
    page: Path


def demonstrate(engine: Engine, kind: str, folder: Path) -> Demonstration:
    """Compare `engine` with the model, score its beats, and leave a plot and a page in `folder`."""
    recording, peaks = synthetic(SECONDS, seed=3, ectopic=0.08, noise_mv=0.03, wander_mv=0.2)
    diff = compare(engine, recording, folder)
    report = build_report(engine, kind, recording, Reference(recording.rate, peaks))
    plot, page = folder / "demo.png", folder / "demo.html"
    save_plot(report, plot)
    report.save(page)
    return Demonstration(diff, report, report.score or Score(), plot, page)

"""A still picture of a report's first seconds."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..support.files import replacing
from .report import Lane, Report

SECONDS = 15


def save_plot(report: Report, path: Path) -> None:
    """Draw the ECG with its beats, and under it each stage that has a threshold."""
    from matplotlib.figure import Figure

    ecg, *stages = report.lanes
    lanes = [ecg, *(lane for lane in stages if lane.thresholds)]
    figure = Figure(figsize=(11, 1 + 2 * len(lanes)), layout="constrained")
    axes = figure.subplots(len(lanes), sharex=True, squeeze=False)[:, 0]
    for axis, lane in zip(axes, lanes, strict=True):
        for curve in (lane, *lane.thresholds):
            axis.plot(*_points(curve, report.start_s), linewidth=0.8, label=curve.name)

    time, millivolts = _points(ecg, report.start_s)
    marks = {"beat": ("go", report.beats.sample)}
    if report.score:
        marks |= {"missed": ("rv", report.score.missed), "false": ("mx", report.score.false)}
    for label, (style, samples) in marks.items():
        at = samples / report.recording.rate
        if len(at := at[(time[0] <= at) & (at <= time[-1])]):
            axes[0].plot(at, np.interp(at, time, millivolts), style, markersize=5, label=label)

    for axis in axes:
        axis.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    axes[0].set_title(f"{report.recording.name}: {report.detector}", parse_math=False)
    axes[0].set_ylabel("mV")
    axes[-1].set(xlabel="seconds", xlim=(time[0], time[-1]))
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=110)


def _points(lane: Lane, start_s: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    values = lane.values[: SECONDS * lane.rate]
    time = start_s + np.arange(len(values)) / lane.rate
    return time, np.where(values == lane.missing, np.nan, values * lane.scale)

"""Accuracy against area, and against delay."""

from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from ..support.files import replacing
from .accuracy import PEERS
from .table import Cells, number
from .variants import PEER_ROWS, core_rows

_TITLES = {
    "mitdb": "MIT-BIH Arrhythmia",
    "nstdb": "MIT-BIH Noise Stress Test",
    "cpsc2019": "CPSC 2019, wearable strips",
}
_TICKS = (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50)
_PAPER = {"color": "white", "pad": 1}  # keeps the peer's line out of a label


class Axis(NamedTuple):
    """What the errors are plotted against."""

    table: str
    heading: str
    label: str
    file: str
    linear_up_to: float | None = None
    """Beyond this, the axis is logarithmic."""


AREA = Axis("area", "LUTs", "Artix-7 LUTs", "results.png")
DELAY = Axis("delay", "Median delay, ms", "Median delay on DS2, ms", "delay.png", 300)


def save_plot(cells: Cells, against: Axis, path: Path) -> None:
    """From the page's tables. A set with no figures leaves its panel empty."""
    figure = Figure(figsize=(12, 3.6), layout="constrained")
    cost = _column(cells, against.heading)
    for k, (database, title) in enumerate(_TITLES.items(), 1):
        axes = figure.add_subplot(1, len(_TITLES), k)
        axes.set(title=title, xlabel=against.label, ylabel="DER, %", yscale="log")
        der = {name: n for name, n in _column(cells, f"`{database}`").items() if n > 0}
        for core in filter(der.__contains__, cost):
            point = cost[core], der[core]
            axes.plot(*point, "o", color="#1f5fa8")
            axes.annotate(core, point, (7, -3), textcoords="offset points", bbox=_PAPER)
        if peer := min(filter(der.__contains__, PEERS), key=der.__getitem__, default=None):
            label = f"best software peer: {peer}"
            axes.axhline(der[peer], color="0.5", linestyle="--", label=label)
            axes.legend(loc="lower left", frameon=False, fontsize="small")
        largest = max(cost.values(), default=1000)
        if knee := against.linear_up_to:
            axes.set_xscale("symlog", linthresh=knee, linscale=0.4)
            axes.set_xticks([0, 300, 1000, 3000, 10_000])
            axes.xaxis.set_major_formatter("{x:g}")
            axes.set_xlim(-knee / 3, 4 * max(largest, knee))
        else:
            axes.set_xlim(0, 1.35 * largest)
        low, high = min(der.values(), default=1) / 2, max(der.values(), default=1) * 2
        axes.set_yticks([tick for tick in _TICKS if low < tick < high])
        axes.yaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=100)


def _column(cells: Cells, heading: str) -> dict[str, float]:
    """By detector, where there is a figure."""
    rows = core_rows() + PEER_ROWS
    figures = {row.detector: number(cells.get((row.label, heading), "")) for row in rows}
    return {name: figure for name, figure in figures.items() if figure is not None}

"""Accuracy against area."""

from pathlib import Path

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


def save_plot(cells: Cells, path: Path) -> None:
    """From the page's tables. A set with no figures leaves its panel empty."""
    figure = Figure(figsize=(12, 3.6), layout="constrained")
    luts = _column(cells, "LUTs")
    for k, (database, title) in enumerate(_TITLES.items(), 1):
        axes = figure.add_subplot(1, len(_TITLES), k)
        axes.set(title=title, xlabel="Artix-7 LUTs", ylabel="DER, %", yscale="log")
        der = _column(cells, f"`{database}`")
        for core in filter(der.__contains__, luts):
            point = luts[core], der[core]
            axes.plot(*point, "o", color="#1f5fa8")
            axes.annotate(core, point, (7, -3), textcoords="offset points", bbox=_PAPER)
        if peer := min(filter(der.__contains__, PEERS), key=der.__getitem__, default=None):
            label = f"best software peer: {peer}"
            axes.axhline(der[peer], color="0.5", linestyle="--", label=label)
            axes.legend(loc="lower left", frameon=False, fontsize="small")
        axes.set_xlim(0, 1.35 * max(luts.values(), default=1000))
        low, high = min(der.values(), default=1) / 2, max(der.values(), default=1) * 2
        axes.set_yticks([tick for tick in _TICKS if low < tick < high])
        axes.yaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=100)


def _column(cells: Cells, heading: str) -> dict[str, float]:
    """By detector, where there is a figure that a logarithmic axis can show."""
    rows = core_rows() + PEER_ROWS
    return {r.detector: n for r in rows if (n := number(cells.get((r.label, heading), "")))}

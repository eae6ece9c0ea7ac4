"""Accuracy against area."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

from ..support.files import replacing
from .accuracy import PEERS, Scores

_TITLES = {
    "mitdb": "MIT-BIH Arrhythmia",
    "nstdb": "MIT-BIH Noise Stress Test",
    "cpsc2019": "CPSC 2019, wearable strips",
}
_PAPER = {"color": "white", "pad": 1}  # keeps the peer's line out of a label


def save_plot(
    scores: Mapping[str, Mapping[str, Scores]], luts: Mapping[str, int], path: Path
) -> None:
    figure = Figure(figsize=(12, 3.6), layout="constrained")
    for k, (database, title) in enumerate(_TITLES.items(), 1):
        axes = figure.add_subplot(1, len(_TITLES), k)
        der = {name: results[database].total().der for name, results in scores.items()}
        for core, area in luts.items():
            axes.plot(area, der[core], "o", color="#1f5fa8")
            axes.annotate(core, (area, der[core]), (7, -3), textcoords="offset points", bbox=_PAPER)
        peer = min(PEERS, key=der.__getitem__)
        axes.axhline(der[peer], color="0.5", linestyle="--", label=f"best software peer: {peer}")
        axes.set(title=title, xlabel="Artix-7 LUTs", ylabel="DER, %", yscale="log")
        axes.set_xlim(0, 1.35 * max(luts.values()))
        ticks = [
            tick
            for tick in (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50)
            if tick > min(der.values()) / 2
        ]
        axes.set_yticks([tick for tick in ticks if tick < 2 * max(der.values())])
        axes.yaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
        axes.legend(loc="lower left", frameon=False, fontsize="small")
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=100)

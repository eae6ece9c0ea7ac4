"""Verilator's line coverage of a core's Verilog under the cocotb regression."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..golden.params import CoreParams
from ..golden.units import Ints
from .design import Design


@dataclass(frozen=True)
class Coverage:
    """A point is a block of statements, or one arm of an `if`, a `case` or a `?:`."""

    points: int
    holes: list[str]
    """The line of each point that was never reached."""


def read_coverage(design: Design, folder: Path) -> Coverage:
    lines = design.verilog.splitlines()
    points, holes = 0, []
    for entry in (folder / "coverage.dat").read_text().splitlines()[1:]:
        keys, count = entry.rsplit("' ", 1)
        fields = dict(re.findall("\x01([^\x02]*)\x02([^\x01]*)", keys))
        if fields["f"] == f"{design.top}.v":
            points += 1
            if not int(count):
                number = int(fields["l"])
                holes.append(f"{number} ({fields['o']}): {lines[number - 1].strip()}")
    return Coverage(points, holes)


def corners(params: CoreParams) -> Ints:
    """What an ECG seldom brings: long noise, gaps, rails, drift, extremes of size, a lone beat."""
    rng, top = np.random.default_rng(0), ~params.missing
    n = np.arange(2 * params.rate)
    parts = [
        rng.integers(-400, 400, 4 * len(n)),  # first, while it is still taken for beats
        np.full(50, params.missing),
        top * (-1) ** (n[:200] // 20),
        n[:400] * 1000 % (2 * top) - top,
        *(np.cumsum(1000 * (-1) ** (n // half)) for half in (3, 9, 30)),
        *(rng.integers(-size, size, len(n)) for size in (400, 40)),
        np.zeros(3 * len(n), np.int64),
        np.convolve(np.arange(6 * len(n)) == 3 * len(n), np.bartlett(21) * 250, "same"),
    ]
    return np.concatenate(parts).clip(params.missing, top).astype(np.int32)

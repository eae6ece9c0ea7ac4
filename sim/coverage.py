"""Verilator's line coverage of a design under the cocotb regression."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from ..golden.params import CoreParams
from ..golden.units import Ints

_BENCH_FILES = ("qrscore_bench.v", "qrscore_harness.v", "qrscore_wrapper.v")


@dataclass(frozen=True)
class Coverage:
    """A point is a block of statements, or one arm of an `if`, a `case` or a `?:`.

    `|` gives the coverage of two runs together.
    """

    points: int
    missed: dict[str, str]
    """The line of each point that was never reached, by Verilator's key for it."""

    @property
    def holes(self) -> list[str]:
        return list(self.missed.values())

    def __or__(self, other: "Coverage") -> "Coverage":
        return Coverage(self.points, {k: v for k, v in self.missed.items() if k in other.missed})


def read_coverage(path: Path) -> Coverage:
    lines = cache(lambda file: file.read_text(errors="replace").split("\n"))
    points, missed = 0, {}
    for entry in path.read_text(errors="replace").splitlines()[1:]:
        keys, count = entry.rsplit("' ", 1)
        fields = dict(re.findall("\x01([^\x02]*)\x02([^\x01]*)", keys))
        file, number = Path(fields["f"]), int(fields["l"])
        if file.name not in _BENCH_FILES:
            points += 1
            if not int(count):
                line = lines(file)[number - 1].strip() if file.is_file() else ""
                missed[keys] = f"{file.name}:{number} ({fields['o']}): {line}"
    return Coverage(points, missed)


def corners(params: CoreParams) -> Ints:
    """What an ECG seldom brings: long noise, gaps, rails, drift, extremes, a racing heart."""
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
        np.convolve(n % 90 == 0, np.bartlett(21) * 250, "same"),  # fast and steady
        np.convolve(n == 0, 300 * 0.9 ** n[:60], "full")[: len(n) // 4],  # a pulse's tail
        np.convolve(np.arange(6 * len(n)) == 3 * len(n), np.bartlett(21) * 250, "same"),
    ]
    return np.concatenate(parts).clip(params.missing, top).astype(np.int32)

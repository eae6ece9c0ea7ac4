"""Finds glitches and pacing spikes, at the input's own rate.

A glitch leaves a calm signal by an *edge*, a change far steeper than a QRS complex makes, and comes
back by an opposite edge within a few milliseconds. Asking for calm before it spares the tip of a
very large R wave, and strong mains hum.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..units import MICROVOLTS, Flags, Ints
from .arithmetic import fits
from .history import History

LONGEST_SECONDS = 0.006
EDGE_MICROVOLTS = 550
"""The least that an edge can be. It is rounded up to a power of two in input counts."""

MAINS_HERTZ = 60
SLOW_RATE = 200
"""Below this rate a narrow QRS complex has edges too, so a glitch must be larger and lonelier."""

_WIDEST = 24
_BLOCK = 1 << 18


@dataclass(frozen=True)
class GlitchSpec:
    longest: int
    """The most samples in a glitch."""
    edge_width: int
    """A change that does not fit in this many signed bits is an edge."""
    calm_width: int
    """One that fits in this many is calm."""
    ends_calm: bool
    """Calm must follow a glitch too, where half a cycle of mains hum could pass for one."""

    @classmethod
    def design(cls, rate: int, width: int, microvolts: float) -> Self:
        longest = max(1, math.floor(LONGEST_SECONDS * rate))
        edge = math.ceil(math.log2(EDGE_MICROVOLTS / microvolts)) + 1
        edge, calm = (edge + 1, edge - 2) if rate < SLOW_RATE else (edge, edge)
        ends_calm = 2 * MAINS_HERTZ * (longest + 1) > rate
        return cls(longest, min(edge, width + 1), min(calm, width + 1), ends_calm)

    @property
    def delay(self) -> int:
        """The look ahead to the calm after a glitch, and one pipeline register."""
        return self.longest + 2


class GlitchFinder:
    def __init__(self, spec: GlitchSpec, fill: int) -> None:
        """`fill` is what the input is taken to have been before power-up."""
        self._spec = spec
        self._input = History(spec.delay + 2, fill=fill)
        self._overhang = np.zeros(spec.longest, np.bool_)

    def process(self, block: Ints) -> tuple[Ints, Flags]:
        """The samples, `spec.delay` late, and which of them are part of a glitch."""
        spec, size = self._spec, len(block)
        recent = self._input.extend(block)
        change = np.diff(recent)  # `change[n + 1]` leads into output `n`
        edge = ~fits(change, spec.edge_width)

        starts = np.flatnonzero(edge[1 : size + 1])
        around = change[starts[:, None] + ((0, spec.longest + 2) if spec.ends_calm else 0)]
        starts = starts[fits(around, spec.calm_width).all(axis=1)]
        ahead = starts[:, None] + 2 + np.arange(spec.longest)
        opposite = (change[ahead] < 0) != (change[starts + 1, None] < 0)
        returns = (edge[ahead] & opposite).any(axis=1, keepdims=True)
        # A glitch lasts until its last edge, so both halves of a biphasic spike are in it.
        edge_to_come = np.logical_or.accumulate(edge[ahead][:, ::-1], axis=1)[:, ::-1]

        glitch = np.zeros(size + spec.longest, np.bool_)
        glitch[: spec.longest] = self._overhang
        glitch[(ahead - 2)[returns & edge_to_come]] = True
        self._overhang = glitch[size:].copy()
        return recent[2 : size + 2], glitch[:size]


def without_glitches(millivolts: NDArray[np.float32], rate: float) -> NDArray[np.float32]:
    """A whole recording with its glitches replaced as in a core, for use before it is resampled."""
    spec, limit = GlitchSpec.design(round(rate), _WIDEST, MICROVOLTS), 1 << (_WIDEST - 1)
    finder, clean = GlitchFinder(spec, -limit), millivolts.copy()
    for start in range(0, len(clean), _BLOCK):
        block = millivolts[start : start + _BLOCK] * (1000 / MICROVOLTS)
        counts = np.nan_to_num(block, nan=-limit).clip(-limit, limit).astype(np.int32)
        for n in (np.flatnonzero(finder.process(counts)[1]) + start - spec.delay).tolist():
            if n and not np.isnan(clean[n]):
                clean[n] = clean[n - 1]
    return clean

"""The reporter: turns a detector's decisions into beats with position, RR interval and flags."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ..beat import FIELDS, RR_BITS
from ..detector import BEAT, CLASS_SHIFT, DOUBT, GAP, NOISE
from ..units import Ints

BEAT_FIELDS = np.dtype([(field.name, field.dtype) for field in FIELDS])
BeatArray = NDArray[np.void]

SHORTEST_SHARE = 1.125
"""Of the refractory time. With the usual one, no rate over 267 bpm is vouched for."""


@dataclass(frozen=True)
class ReporterSpec:
    """All in input samples."""

    step: Fraction
    """From one decision to the next."""
    delay: Fraction
    index_bits: int
    refractory: int
    longest: int
    shortest: int = 0
    """If not 0, a shorter interval is unreliable, and so is one in which a beat was dropped as
    refractory. The heart may then be faster than the core can count."""
    classes: bool = False
    """Whether beats carry a class."""

    @property
    def origin(self) -> int:
        """Where the first decision lies, in `1 / step.denominator`ths, plus a half to round."""
        return math.floor((Fraction(1, 2) - self.delay) * self.step.denominator)


class Reporter:
    def __init__(self, spec: ReporterSpec) -> None:
        self._spec = spec
        self._count = 0
        self._last: int | None = None
        self._broken = False

    def process(self, decisions: Ints) -> BeatArray:
        spec, origin = self._spec, self._spec.origin
        numerator, denominator = spec.step.as_integer_ratio()
        events = np.flatnonzero((decisions & (BEAT | GAP)) != 0)
        positions = ((events + self._count) * numerator + origin) // denominator
        self._count += len(decisions)

        beats = []
        for position, decision in zip(positions.tolist(), decisions[events].tolist(), strict=True):
            self._broken |= bool(decision & GAP)
            if not decision & BEAT or position < 0:
                continue
            known = self._last is not None and position - self._last < 1 << RR_BITS
            rr = position - self._last if known and self._last is not None else 0
            if known and rr < spec.refractory:
                self._broken |= bool(spec.shortest)
                continue
            doubted = bool(decision & (DOUBT | NOISE))
            reliable = (
                known and spec.shortest <= rr <= spec.longest and not (self._broken or doubted)
            )
            index = position % (1 << spec.index_bits)
            beats.append((index, rr, reliable, bool(decision & NOISE), decision >> CLASS_SHIFT))
            self._last, self._broken = position, doubted
        return np.array(beats, BEAT_FIELDS)

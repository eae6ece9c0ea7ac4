"""Candidate intervals, and the R peak in each."""

from typing import Any, NamedTuple

import numpy as np
from numba import njit

from ...blocks.vetting import clarity
from ...units import Ints
from .spec import BACKGROUND_BITS, BETA_BITS, BURIED, DROWNED, FAINT, SLIGHT, IntervalSpec
from .windows import Windowed

_FIELDS = (
    "open",
    "length",
    "below",
    "strength",
    "crest",
    "crest_age",
    "trough",
    "trough_age",
    "searched",
    "baseline",
    "background",
)


class Candidates(NamedTuple):
    """The interval that closes at each sample. A strength of 0 is none."""

    strength: Ints
    steepest_age: Ints
    """How long ago that strength was reached."""
    age: Ints
    """Of its R peak."""
    clarity: Ints


class Intervals:
    """An interval is a run above the threshold, and `offset` samples on each side of it.

    The smooth signal trails the run by `offset`, so the search opens with the run. It closes
    twice the offset after it, or when the next run starts. A run that is too long starts afresh.
    """

    def __init__(self, spec: IntervalSpec) -> None:
        self._limits = spec.offset, spec.longest_run, spec.beta, spec.focus
        self._state = np.zeros(1, [(name, np.int64) for name in _FIELDS])

    def process(self, delayed: Windowed) -> Candidates:
        strength, steepest_age, age, contrast = _search(delayed, self._state[0], *self._limits)
        strength *= (contrast >= DROWNED) | (strength - delayed.threshold >= SLIGHT)
        return Candidates(strength, steepest_age, age, clarity(contrast < FAINT, contrast < BURIED))


@njit(cache=True)
def _search(delayed: Windowed, s: Any, offset: int, longest: int, beta: int, focus: int) -> Ints:
    found = np.zeros((4, len(delayed.smooth)), np.int32)
    for n, smooth in enumerate(delayed.smooth):
        strength, mean = delayed.strength[n], s.baseline if focus else delayed.mean[n]
        above = strength > delayed.threshold[n]
        starts = above and (not s.open or s.below > 0 or s.length >= longest)
        s.below = 0 if above else s.below + 1
        s.length, s.searched = s.length + 1, s.searched + 1
        s.crest_age, s.trough_age = s.crest_age + 1, s.trough_age + 1

        if s.open and (starts or s.below > 2 * offset):
            negative = beta * (s.crest - mean) < (mean - s.trough) << BETA_BITS
            age = s.trough_age if negative else s.crest_age
            contrast = s.strength - (s.background >> BACKGROUND_BITS)
            found[:, n] = s.strength, s.searched, age, contrast
            s.open = False
        s.background += strength - (s.background >> BACKGROUND_BITS)
        if starts:
            s.open, s.length, s.baseline = True, 0, smooth
        rises = starts or (above and strength > s.strength)
        if rises:
            s.strength, s.searched = strength, 0

        restarts = rises if focus else starts
        searching = not focus or s.searched <= focus
        if restarts or (searching and smooth > s.crest):
            s.crest, s.crest_age = smooth, 0
        if restarts or (searching and smooth < s.trough):
            s.trough, s.trough_age = smooth, 0
    return found

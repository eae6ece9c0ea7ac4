"""The RR rules: no beat too soon, doubt for an early one, a search back for a late one."""

from typing import NamedTuple

import numba
import numpy as np

from ...detector import BEAT, DOUBT
from ...units import Ints

RATIO_BITS = 4
MEAN_BITS = 2  # each interval is a quarter of the mean, as among five R peaks
UNKNOWN = 2047  # the count of samples since the last beat stops here


class RrRulesSpec(NamedTuple):
    """Times are in samples; `early` and `late` are multiples of the mean, with `RATIO_BITS`."""

    width: int
    shortest: int
    early: int
    delete_early: bool
    late: int
    lag: int
    """How long a region takes to arrive, by which the search back waits longer."""
    reach: int
    """The greatest age at which a beat can still be placed."""


class RrRules:
    def __init__(self, spec: RrRulesSpec) -> None:
        self._spec = spec
        self._state = (UNKNOWN, 0, 0, 0)

    def process(self, strength: Ints, threshold: Ints, r_age: Ints) -> tuple[Ints, Ints]:
        """Decisions, and the age of the sample that each belongs to."""
        decisions, ages, self._state = _apply(self._spec, self._state, strength, threshold, r_age)
        return decisions, ages


_State = tuple[int, int, int, int]


@numba.njit(cache=True)
def _apply(
    spec: RrRulesSpec, state: _State, strengths: Ints, thresholds: Ints, r_ages: Ints
) -> tuple[Ints, Ints, _State]:
    # `best` is the strongest region since the last beat that reached half the threshold.
    since, mean_sum, best, best_age = state
    decisions, ages = np.zeros_like(strengths), np.zeros_like(strengths)
    for n, strength in enumerate(strengths):
        since = min(since + 1, UNKNOWN)
        if best_age == spec.reach:
            best = 0
        else:
            best_age += 1

        allowed = strength > 0 and since - r_ages[n] >= spec.shortest
        strong = allowed and strength >= thresholds[n]
        if strong or (allowed and strength >= thresholds[n] >> 1 and strength > best):
            best, best_age = strength, r_ages[n]

        mean = mean_sum >> MEAN_BITS
        overdue = mean > 0 and since - spec.lag > mean * spec.late >> RATIO_BITS
        if strong or (best > 0 and overdue):
            interval, best = since - best_age, 0
            early = interval < mean * spec.early >> RATIO_BITS
            if early and spec.delete_early:
                continue
            decisions[n], ages[n] = BEAT | DOUBT * early, best_age
            if since < UNKNOWN:
                mean_sum = mean_sum - mean + interval if mean else interval << MEAN_BITS
            since = best_age
    return decisions, ages, (since, mean_sum, best, best_age)

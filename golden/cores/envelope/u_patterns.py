"""Judges each peak of the envelope by the U patterns of which it is a rim.

Two adjacent beats are the rims of a U. A rim is judged `reach` samples after it came: it is a beat
if the U from the last beat to it, with the best U onward from it, scores at least as well as the
best U re-formed across it. The present moment counts as a rim too, of a U that is still open.

Heights, widths and scores are in sixteenths of an octave.
"""

from typing import NamedTuple

import numba
import numpy as np

from ...blocks.arithmetic import log2
from ...blocks.history import History
from ...blocks.picker import RIVAL_DISTANCE
from ...blocks.vetting import clarity
from ...detector import Taps
from ...units import Ints
from .outline import HOLD, OCTAVE

WIDEST = 1023  # samples; the count since the last beat stops here
OVERDUE = 512  # samples since the last beat, from which the expected height fades
FADE_BITS = 2  # its sum falls by one in every 2**bits samples: 1.4 octaves a second
FADE_ROOM = 2 * OCTAVE  # it stops this far above the floor

# Each beat moves a running mean by 2**-bits of the difference.
HEIGHT_BITS = 2
WIDTH_BITS = 3
SPREAD_BITS = 3

INITIAL_WIDTH = 7 * OCTAVE  # a fast rhythm, as a slow one would neglect every other beat of it
INITIAL_SPREAD = 2 * OCTAVE
REGULAR_SPREAD = 2  # a rhythm is irregular if its widths stray further on average: about 13%

RIVAL_DROP = OCTAVE // 4
"""A dropped rim that is no lower than this beside the beats may have been one, and is a gap."""

_LOG = log2(np.arange(WIDEST + 1, dtype=np.int32))


class UPatternsSpec(NamedTuple):
    floor: int
    """A lower peak is no rim."""
    initial: int
    clean: int
    """A rim this far above the bed passes the amplitude test. A beat that does not is faint."""
    noisy: int
    """A span is noisy if the beats are less than this above the bed, with other rims between.
    A beat that is itself lower is buried."""
    tolerance: int
    narrowest: int
    reach: int

    @property
    def capacity(self) -> int:
        """The most rims that wait at once."""
        return self.reach // (HOLD + 1) + 1


class _Usual(NamedTuple):
    """What the recent beats' U patterns were like."""

    height: int
    width: int
    irregular: bool


class UPatterns:
    def __init__(self, spec: UPatternsSpec) -> None:
        self._spec = spec
        self._rims, self._beds = History(spec.reach), History(spec.reach)
        sums = spec.initial << HEIGHT_BITS, INITIAL_WIDTH << WIDTH_BITS
        self._state = (0, WIDEST, 0, *sums, INITIAL_SPREAD << SPREAD_BITS)

    def process(self, rim: Ints, bed: Ints) -> Taps:
        rims = self._rims.extend(rim * (rim >= self._spec.floor))
        beds = self._beds.extend(bed)
        margin, height, beat, noisy, rival, self._state = _judge(
            self._spec, self._state, rims, beds
        )
        depth = rims[: len(rim)] - bed
        seen = beat * clarity(depth < self._spec.clean, depth < self._spec.noisy)
        return {"margin": margin, "height": height, "clarity": seen, "noisy": noisy, "rival": rival}


@numba.njit(cache=True)
def _angle_loss(width: int, usual: _Usual, clean: bool) -> int:
    """At a given depth, the tangent of half a U's angle goes as its width."""
    excess = _LOG[min(width, WIDEST)] - usual.width
    loss = 2 * excess if excess >= 0 else (4 * ~excess) >> clean
    return loss >> usual.irregular


@numba.njit(cache=True)
def _closed(spec: UPatternsSpec, usual: _Usual, width: int, rim: int, bed: int) -> int:
    """The score of a U that ends at `rim`."""
    low = max(usual.height - rim, 0)
    shallow = max(spec.clean - (rim - bed), 0)
    return spec.tolerance - low - (low >> 1) - shallow - _angle_loss(width, usual, shallow == 0)


@numba.njit(cache=True)
def _open(usual: _Usual, width: int) -> int:
    """The score of a U with no far rim yet, which can be too wide but not too narrow."""
    return -_angle_loss(width, usual, False) if _LOG[min(width, WIDEST)] >= usual.width else 0


@numba.njit(cache=True)
def _margin(spec: UPatternsSpec, usual: _Usual, since: int, rims: Ints, beds: Ints) -> int:
    """How much better the envelope reads with `rims[0]` as a beat than without."""
    onward, across = _open(usual, spec.reach), _open(usual, since + spec.reach)
    for k in range(1, spec.reach + 1):
        if rims[k]:
            across = max(across, _closed(spec, usual, since + k, rims[k], beds[k]))
            if k >= spec.narrowest:
                onward = max(onward, _closed(spec, usual, k, rims[k], beds[k]))
    return _closed(spec, usual, since, rims[0], beds[0]) + onward - across


_State = tuple[int, int, int, int, int, int]


@numba.njit(cache=True)
def _judge(
    spec: UPatternsSpec, state: _State, rims: Ints, beds: Ints
) -> tuple[Ints, Ints, Ints, Ints, Ints, _State]:
    """`rims` and `beds` run `reach` samples ahead of the results."""
    # `neglected` has a bit for each of the last two rims.
    phase, since, neglected, height_sum, width_sum, spread_sum = state
    margins, heights, beats, noisy, rivals = np.zeros((5, len(rims) - spec.reach), np.int32)
    for n in range(len(beats)):
        phase, since = (phase + 1) % 2**FADE_BITS, min(since + 1, WIDEST)
        if since >= OVERDUE and not phase and height_sum >> HEIGHT_BITS > spec.floor + FADE_ROOM:
            height_sum -= 1

        if rims[n] and since >= spec.narrowest:
            spread = spread_sum >> SPREAD_BITS
            usual = _Usual(
                height_sum >> HEIGHT_BITS, width_sum >> WIDTH_BITS, spread > REGULAR_SPREAD
            )
            margins[n] = _margin(spec, usual, since, rims[n:], beds[n:])
            if margins[n] >= 0:
                if since == WIDEST:  # the first beat, or the first for long, tells the gain
                    height_sum = rims[n] << HEIGHT_BITS
                else:
                    height_sum += rims[n] - usual.height
                    excess = _LOG[since] - usual.width
                    width_sum += excess
                    spread_sum += abs(excess) - spread
                beats[n], since = 1, 0
        if rims[n]:
            as_high = rims[n] + RIVAL_DROP >= height_sum >> HEIGHT_BITS
            rivals[n] = as_high and since > RIVAL_DISTANCE
            neglected = neglected << 1 & 0b10 | (beats[n] == 0)

        # The bed is a slow mean, so its newest value describes the time that is being judged.
        heights[n] = height_sum >> HEIGHT_BITS
        noisy[n] = neglected != 0 and heights[n] - beds[n + spec.reach] < spec.noisy
    state = phase, since, neglected, height_sum, width_sum, spread_sum
    return margins, heights, beats, noisy, rivals, state

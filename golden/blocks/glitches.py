"""Finds glitches and pacing pulses, at the input's own rate.

Their height says little: behind a front end's low-pass, a pacing pulse may be a tenth of a QRS
complex, or hundreds of times as large. What gives them away is that their slope does not last. A
QRS complex is steep for 30 ms or more, while a pulse is over in about 10.

So each change from one sample to the next is graded by its *steepness*, in octaves. An *edge* is a
change that is far steeper than the *background* before it, and than the changes 11 ms after it.
The samples from the first edge of a pulse to its last are left out. A large pulse rings in the
front end's filter, but each swing of that is another edge, so it is left out for as long as it
matters.

If the signal does not come back to where it was, and is not on its way up a QRS complex either, the
pulse has a *tail*. That cannot be taken out, and a detector may take it for a beat, so it is a gap.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..units import MICROVOLTS, RATE, Flags, Ints
from .arithmetic import any_of, bit_length, fits
from .history import History

GENTLEST_MICROVOLTS = 10
"""A smaller change has a steepness of 0. It is rounded to a power of two in input counts."""
STEEPEST = 7
SUDDEN, BRIEF = 3, 2
"""Octaves by which a pulse's first edge exceeds the background, and the changes after it."""
TOWERING, CALM = 5, 2
"""A notch in a QRS complex can do that too. So it must also tower over the background, or else
break a calm one more abruptly than the heart's own waves can."""
LARGE_MICROVOLTS = 640
"""A *spike*, two opposite changes of this size within 6 ms, is a glitch on any background."""

LOBE_SECONDS = 0.011
"""From an edge to the first of the later changes that it is compared with."""
AFTER_SECONDS = 0.008
"""How long those go on, which is longer than a QRS complex is flat at its tip."""
FOOT_SECONDS = 0.006
"""By so much, a pulse may begin before its first edge."""
RINGING_SECONDS = 0.033
"""For so long after a first edge, lesser ones go on with the pulse. Strong hum would for ever."""
FADE_SECONDS = 0.022
"""The background is the greatest recent steepness. It falls by an octave in this time."""

NOISE, NOISE_BITS = 3, 4
"""From this steepness down it follows the noise, and falls `2**NOISE_BITS` times as slowly."""
TAIL = 2
"""Octaves above the background from which what a pulse leaves behind is a tail. They are more at
high rates, where a pulse spans more samples."""
TAIL_BITS = 2
"""The gap of a tail lasts for `2**TAIL_BITS` times `FADE_SECONDS`, less part of one."""

SLOW_RATE = 240
"""Below it a narrow QRS complex is over in a few samples too, so only large edges count, and the
limits are doubled."""
SURE_MICROVOLTS = 5120
"""No QRS complex has so large a change, so one that is sudden is an edge whatever follows."""


@dataclass(frozen=True)
class GlitchSpec:
    """Times are in input samples. A size is the signed bits that hold anything smaller."""

    gentle_width: int
    lobe: int
    after: int
    window: int
    ringing: int
    fade_bits: int
    tail: int
    large_width: int
    slow: bool
    sure_width: int

    @classmethod
    def design(cls, rate: int, microvolts: float) -> Self:
        def width(limit: float) -> int:
            return max(round(math.log2(limit / microvolts)), 0) + 1

        slow = rate < SLOW_RATE
        return cls(
            gentle_width=width(GENTLEST_MICROVOLTS),
            lobe=2 if slow else math.ceil(LOBE_SECONDS * rate),
            after=max(round(AFTER_SECONDS * rate), 2),
            window=1 if slow else math.floor(FOOT_SECONDS * rate),
            ringing=round(RINGING_SECONDS * rate),
            fade_bits=round(math.log2(FADE_SECONDS * rate)),
            tail=TAIL + max(math.floor(math.log2(rate / RATE)), 0),
            large_width=width(LARGE_MICROVOLTS * (2 if slow else 1)),
            slow=slow,
            sure_width=width(SURE_MICROVOLTS * (2 if slow else 1)),
        )

    @property
    def ahead(self) -> int:
        """Changes that must be known after the one that leads into an output sample."""
        return self.window + self.lobe + self.after - 1

    @property
    def delay(self) -> int:
        """That look ahead, and two pipeline registers."""
        return self.ahead + 2


class Deglitched(NamedTuple):
    samples: Ints
    held: Flags
    """Which samples only repeat the last good one."""
    tail: Flags


class Deglitcher:
    def __init__(self, spec: GlitchSpec, missing: int) -> None:
        """`missing` is the code for a missing sample, which all before power-up are taken to be."""
        self._spec, self._missing = spec, missing
        self._input = History(spec.delay + 1, fill=missing)
        self._edges = np.zeros(spec.window + 1, np.bool_)
        self._firsts = np.zeros(spec.ringing, np.bool_)
        self._peak = _Fading(spec.fade_bits)
        self._noise = _Fading(spec.fade_bits + NOISE_BITS)
        self._tail = _Fading(spec.fade_bits, 1 << TAIL_BITS)
        self._last, self._was_held = missing, False

    def process(self, block: Ints) -> Deglitched:
        """The samples come out `spec.delay` late."""
        spec, size = self._spec, len(block)
        recent = self._input.extend(block)
        samples, change = recent[1 : size + 1].copy(), np.diff(recent)
        # `steepness[n]` is that of the change into output sample `n`.
        steepness = np.minimum(bit_length(change, spec.gentle_width), STEEPEST)
        edges, background = self._find_edges(steepness, change, size)
        to_come = any_of(edges[1:], spec.window)
        held = self._hold(samples, to_come, steepness[:size] > background)

        ends = np.flatnonzero(edges[:size] & ~to_come)
        before = np.where(ends > 0, samples[ends - 1], self._last)
        offset, onward = samples[ends] - before, ends + spec.lobe
        grows = (steepness[onward] > 0) & ((change[onward] < 0) == (offset < 0))
        remains = bit_length(offset, spec.gentle_width) >= background[ends] + spec.tail
        known = (before != self._missing) & (samples[ends] != self._missing)
        tails = np.zeros(size, np.bool_)
        tails[ends] = remains & ~grows & known & (background[ends] <= CALM)
        self._last = int(samples[-1])
        return Deglitched(samples, held, self._tail.follow(tails, commit=True)[1:] > 0)

    def _find_edges(self, steepness: Ints, change: Ints, size: int) -> tuple[Flags, Ints]:
        """Which changes are edges, to a window past the block, and the background before each.

        An edge is left out of the background, which may show up more edges after it. The gateware
        finds them in turn. Here the whole block is gone over again until no more are found.
        """
        spec, window = self._spec, self._spec.window

        def ahead(values: NDArray, samples: int) -> NDArray:
            return values[window + samples :][:size]

        tested, large = ahead(steepness, 0), ~fits(change, spec.large_width)
        later = np.max([ahead(steepness, spec.lobe + k) for k in range(spec.after)], axis=0)
        brief = tested >= later + BRIEF
        huge = ~fits(ahead(change, 0), spec.sure_width)
        lone = ahead(large, 0) & ~ahead(large, window + 1)
        fading = brief | ahead(large, 0) | (later == 0)
        falls = change < 0
        turns = [
            ahead(large, k) & (ahead(falls, k) != ahead(falls, 0)) for k in range(1, window + 1)
        ]
        spike = lone & ~ahead(large, -1) & np.any(turns, axis=0) & (not spec.slow)
        sure = spike | huge & ~ahead(large, -window)

        edges = np.concatenate([self._edges, np.zeros(size, np.bool_)])
        while True:
            outside = steepness[:size] * ~any_of(edges, window + 2)
            background = self._background(outside, commit=False)
            abrupt = (tested >= outside + SUDDEN) & (background <= CALM)
            no_wave = ahead(large, 0) if spec.slow else abrupt | (tested >= background + TOWERING)
            first = sure | brief & (tested >= background + SUDDEN) & no_wave
            first |= brief & ((background | outside) == 0) & (not spec.slow)  # on a flat line
            firsts = np.concatenate([self._firsts, first])
            follows = any_of(edges[1:-1], window) & any_of(firsts[:-1], spec.ringing)
            further = follows & fading & (tested > background)
            if np.array_equal(first | further, edges[window + 1 :]):
                break
            edges[window + 1 :] = first | further
        self._background(outside, commit=True)
        self._edges, self._firsts = edges[size:].copy(), firsts[size:].copy()
        return edges[1:], background

    def _background(self, steepness: Ints, commit: bool) -> Ints:
        peak = self._peak.follow(steepness, commit)
        return np.maximum(peak, self._noise.follow(np.minimum(peak[1:], NOISE), commit))[:-1]

    def _hold(self, samples: Ints, to_come: Flags, restless: Flags) -> Flags:
        """Repeats the last good sample, from the first restless one until the last edge."""
        held = np.zeros(len(samples), np.bool_)
        for n in np.flatnonzero(to_come & (samples != self._missing)).tolist():
            if restless[n] or (held[n - 1] if n else self._was_held):
                held[n], samples[n] = True, samples[n - 1] if n else self._last
        self._was_held = bool(held[-1])
        return held


class _Fading:
    """Follows the peaks of a signal times `scale`, and falls by 1 every `2**bits` samples."""

    def __init__(self, bits: int, scale: int = 1) -> None:
        self._bits, self._scale = bits, np.int32(scale)
        self._phase = self._value = 0

    def follow(self, values: Ints | Flags, commit: bool) -> Ints:
        """Its value before the first sample, and after each. Only `commit` moves it on."""
        ticks = np.arange(self._phase, self._phase + len(values) + 1, dtype=np.int32) >> self._bits
        peaks = np.concatenate([[self._value], values * self._scale], dtype=np.int32)
        followed = np.maximum.accumulate(peaks + ticks) - ticks
        if commit:
            self._phase = (self._phase + len(values)) % (1 << self._bits)
            self._value = int(followed[-1])
        return followed


_WIDEST = 24
_BLOCK = 1 << 18


def without_glitches(
    millivolts: NDArray[np.float32], rate: float, core_rate: float
) -> NDArray[np.float32]:
    """A whole recording with its glitches replaced as in a core, for use before it is resampled.

    The gap of a tail becomes a few missing samples at each of its ends.
    """
    spec, limit = GlitchSpec.design(round(rate), MICROVOLTS), 1 << (_WIDEST - 1)
    deglitcher, clean = Deglitcher(spec, -limit), millivolts.copy()
    in_tail, gap_length = History(1, np.bool_), math.ceil(rate / core_rate)
    borders = []
    for start in range(0, len(clean), _BLOCK):
        block = np.rint(millivolts[start : start + _BLOCK] * (1000 / MICROVOLTS))
        counts = np.nan_to_num(block, nan=-limit).clip(-limit, limit).astype(np.int32)
        _, held, tail = deglitcher.process(counts)
        for n in (np.flatnonzero(held) + start - spec.delay).tolist():
            if n > 0:
                clean[n] = clean[n - 1]
        borders += (np.flatnonzero(tail != in_tail.delay(tail)) + start - spec.delay).tolist()
    for n in borders:
        clean[n + gap_length :][:gap_length] = np.nan
    return clean

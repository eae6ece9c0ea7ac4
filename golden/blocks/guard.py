"""The input guard: takes out what cannot be ECG before any filter rings with it.

Glitches and pacing pulses are replaced by the sample before them. The guard then rebuilds the
signal from its changes, and leaves out those that are *breaks*: into or out of a missing sample,
steeper than any QRS complex, or a lone jump next to a perfectly flat run (a lead coming off, an
amplifier hitting its rail). So the ECG starts at zero whatever the electrode offset is, and does
not jump across a gap.

An amplifier can also glide into its rail, with no jump. It is then *stuck*: almost constant, far
from the baseline, for longer than the clipped tip of an R wave lasts. Unlike
a slow drift, it gets nowhere in that time.
"""

import math
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from ..units import MICROVOLTS, RATE, WIDTH, Flags, Ints
from .arithmetic import any_of, fits
from .glitches import Deglitched, Deglitcher, GlitchSpec
from .history import History
from .integrator import Integrator, LeakSpec

STEEPEST_MICROVOLTS = 5120
JUMP_MICROVOLTS = 160
STUCK_SECONDS = 0.067
RIPPLE_MICROVOLTS = 12
PIPELINE_REGISTERS = 2


@dataclass(frozen=True)
class RailSpec:
    ripple: int
    """The largest change of a stuck signal, in input counts."""
    run: int
    """So many such changes in a row make it stuck."""
    far: int
    """An ECG of this size is far from the baseline."""

    @classmethod
    def design(cls, rate: int, microvolts: float, millivolts: float) -> Self:
        ripple = round(RIPPLE_MICROVOLTS * min(1, RATE / rate) / microvolts)
        return cls(ripple, round(STUCK_SECONDS * rate), round(millivolts * 1000 / microvolts))

    @property
    def lag(self) -> int:
        """After each half of its run, a stuck signal is back in the same *band* of values."""
        return self.run // 2

    @property
    def band_bits(self) -> slice:
        """The bits of a sample that number its band. Small changes cannot add up to wrap that."""
        return slice(self.ripple.bit_length(), (self.ripple * (self.lag + 2) | 1).bit_length())


@dataclass(frozen=True)
class GuardSpec:
    width: int
    ecg_width: int
    steep_width: int
    """A change that does not fit in this many signed bits is always a break."""
    jump_width: int
    """One that does not fit in this many is a break if it borders a flat run."""
    glitches: GlitchSpec | None = None
    leak: LeakSpec | None = None
    rail: RailSpec | None = None
    looks_ahead: bool = True
    """If not, the ECG does not wait to see whether a jump borders a flat run. The jump stays in it,
    and any gap that goes with that run is flagged late."""

    flat_run: ClassVar[int] = 4

    @classmethod
    def design(
        cls,
        rate: int,
        width: int,
        microvolts: float,
        *,
        deglitch: bool = False,
        leak: bool = False,
        rail: float = 0,
        looks_ahead: bool = True,
    ) -> Self:
        def signed_bits(limit: float) -> int:
            slower = max(1, RATE / rate)  # fewer samples share the same slope
            return min(round(math.log2(limit * slower / microvolts)) + 1, width + 1)

        return cls(
            width,
            # Rounding down keeps the ECG inside the detector's range once it is rescaled.
            ecg_width=WIDTH + math.floor(math.log2(MICROVOLTS / microvolts)),
            steep_width=signed_bits(STEEPEST_MICROVOLTS),
            jump_width=signed_bits(JUMP_MICROVOLTS),
            glitches=GlitchSpec.design(rate, microvolts) if deglitch else None,
            leak=LeakSpec.design(rate, microvolts) if leak else None,
            # Only with the leak does the ECG say how far the signal is from its baseline.
            rail=RailSpec.design(rate, microvolts, rail) if leak and rail else None,
            looks_ahead=looks_ahead,
        )

    @property
    def missing(self) -> int:
        """The input code that stands for a sample that was not measured."""
        return -(1 << (self.width - 1))

    @property
    def look_ahead(self) -> int:
        """Later changes that are known when one is added to the ECG."""
        return self.flat_run * self.looks_ahead

    @property
    def break_delay(self) -> int:
        return self.look_ahead + PIPELINE_REGISTERS

    @property
    def delay(self) -> int:
        """Input samples from the input to the clean ECG."""
        return self.break_delay + (self.glitches.delay if self.glitches else 0)


class Guard:
    def __init__(self, spec: GuardSpec) -> None:
        self._spec = spec
        self._glitches = Deglitcher(spec.glitches, spec.missing) if spec.glitches else None
        self._tails = History(PIPELINE_REGISTERS, np.bool_)  # its gap starts early
        depth = PIPELINE_REGISTERS + 2 * spec.flat_run + 1
        self._samples, self._held = History(depth, fill=spec.missing), History(depth, np.bool_)
        self._integrator = Integrator(spec.ecg_width, spec.leak)
        self._rails = _Rails(spec.rail, spec.missing) if spec.rail else None

    def process(self, block: Ints) -> tuple[Ints, Flags]:
        """The ECG, and where it has a gap."""
        spec, size, run = self._spec, len(block), self._spec.flat_run
        none = np.zeros(size, np.bool_)
        samples, held, tail = (
            self._glitches.process(block) if self._glitches else Deglitched(block, none, none)
        )
        samples, held = self._samples.extend(samples), self._held.extend(held)
        absent, changes = samples == spec.missing, np.diff(samples)
        absent = absent[1:] | absent[:-1]
        # Missing samples count as flat, so an outlier right after power-up ends in a break.
        flat = ~any_of(((changes != 0) | held[1:]) & ~absent, run)

        change = changes[run : run + size]
        added = slice(2 * run - spec.look_ahead, 2 * run - spec.look_ahead + size)
        gap = absent[added] | ~fits(changes[added], spec.steep_width)
        large = ~fits(changes, spec.jump_width)
        out_of_flat = flat[:size] & ~large[run + 1 :][:size]
        into_flat = flat[run + 1 :][:size] & ~large[run - 1 :][:size]
        jump = (out_of_flat | into_flat) & large[run:][:size]
        kept = ~(gap | jump & spec.looks_ahead)
        ecg, restarts = self._integrator.process(changes[added] * kept, large[added])
        stuck = (
            self._rails.process(samples[run + 1 :][:size], change, jump, ecg)
            if self._rails
            else jump
        )
        return ecg, gap | restarts | stuck | self._tails.delay(tail)


class _Rails:
    """Finds the long, almost flat runs that lie far from the baseline or next to a jump."""

    def __init__(self, spec: RailSpec, missing: int) -> None:
        self._spec = spec
        self._loud = History(spec.run, np.bool_, fill=True)
        self._jumps = History(spec.run + 1, np.bool_)
        self._far = History(1, np.bool_)
        self._earlier = History(spec.lag, fill=missing)
        self._was_steady = History(spec.lag, np.bool_, fill=True)

    def process(self, samples: Ints, change: Ints, jump: Flags, ecg: Ints) -> Flags:
        spec = self._spec
        after_run = ~any_of(self._loud.extend(np.abs(change) > spec.ripple), spec.run)[:-1]
        far = self._far.delay((ecg >= spec.far) | (ecg < -spec.far))
        band_mask = (1 << spec.band_bits.stop) - (1 << spec.band_bits.start)
        steady = (samples ^ self._earlier.delay(samples)) & band_mask == 0
        steady = steady & self._was_steady.delay(steady)
        return after_run & (far & steady | jump | self._jumps.delay(jump))

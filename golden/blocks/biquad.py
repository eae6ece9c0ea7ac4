"""A cascade of integer biquads in direct form I, with widths that no input can overflow."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..detector import Taps
from ..settings import ParameterError
from ..units import RATE, WIDTH, Ints

Floats = NDArray[np.float64]

TOLERANCE = 0.01
"""By how much rounding its coefficients may change a section's response, relative to its peak."""

_LONGEST_SHIFT = 24
_SETTLED = 1 << 15  # samples; the slowest pole that a core allows has long died away by then
_DELAYS = np.exp(-1j * np.outer(np.linspace(0, np.pi, 8192), range(3)))  # z**-k, DC to Nyquist
_R_WAVE = np.bartlett(17)  # a triangle 44 ms wide


@dataclass(frozen=True)
class Biquad:
    """`y[n] = (sum(b[k] * x[n - k]) - a[0] * y[n - 1] - a[1] * y[n - 2]) >> shift`"""

    b: tuple[int, ...]
    a: tuple[int, ...]
    shift: int

    @classmethod
    def nearest(cls, section: Floats) -> Self:
        """The one with the fewest bits that is stable and within `TOLERANCE` of a SciPy section."""
        ideal = _spectrum(section)
        for shift in range(_LONGEST_SHIFT + 1):
            b0, b1, b2, one, a1, a2 = (round(value * 2**shift) for value in section)
            biquad = cls((b0, b1, b2), (a1, a2), shift)
            stable = abs(a2) < one and abs(a1) < one + a2
            if stable and _peak(_spectrum(biquad.section) - ideal) <= TOLERANCE * _peak(ideal):
                return biquad
        raise ParameterError("a filter's poles lie too close to the unit circle")

    @property
    def section(self) -> Floats:
        """The coefficients as SciPy lays them out."""
        return np.array([*self.b, 1 << self.shift, *self.a]) / 2**self.shift


@dataclass(frozen=True)
class BiquadCascadeSpec:
    sections: tuple[Biquad, ...]
    outputs: Mapping[str, int]
    """For each named output, the number of sections before it."""
    fraction: int
    """Fractional bits of the outputs."""

    @classmethod
    def design(cls, filters: Mapping[str, ArrayLike], fraction: int = 0) -> Self:
        """Filters in series, each given as SciPy's second-order sections.

        Each section is scaled so that its first coefficient is 1, which takes one addition, then
        halved until the peak gain so far is under √2. `gain` says what comes of that.
        """
        sections, outputs, so_far = [], {}, np.ones(len(_DELAYS))
        for name, rows in filters.items():
            for row in np.atleast_2d(np.array(rows, np.float64)):
                row[:3] /= row[0]
                row[:3] /= 2 ** max(round(math.log2(_peak(so_far * _spectrum(row)))), 0)
                so_far = so_far * _spectrum(row)
                sections.append(Biquad.nearest(row))
            outputs[name] = len(sections)
        return cls(tuple(sections), outputs, fraction)

    def __post_init__(self) -> None:
        if self.width + max(section.shift for section in self.sections) + 3 > 64:
            raise ParameterError("the filters' sums need more than 64 bits")

    def sos(self, name: str) -> Floats:
        """The rounded filter from the input to that output, for SciPy."""
        return np.array([section.section for section in self.sections[: self.outputs[name]]])

    def gain(self, name: str) -> float:
        """Counts of that output per count of input, at the frequency that passes best."""
        return _peak(np.prod([_spectrum(row) for row in self.sos(name)], axis=0)) * 2**self.fraction

    def delay(self, name: str) -> int:
        """Samples from an upright R wave at the input to that output's highest point."""
        swing = np.convolve(self._responses[self.outputs[name]][:RATE], _R_WAVE)
        return int(swing.argmax()) - len(_R_WAVE) // 2

    @cached_property
    def guard_bits(self) -> int:
        """Bits kept below the outputs': so many that rounding never adds up to one count there.

        That bounds any limit cycle too, as a limit cycle is nothing but rounding error.
        """
        return math.ceil(math.log2(max(self._errors[k] for k in self.outputs.values())))

    @cached_property
    def width(self) -> int:
        """Signed bits that hold the input and every section's result, guard bits included."""
        return max(self._bound(k) for k in range(len(self.sections) + 1)).bit_length() + 1

    def output_width(self, name: str) -> int:
        return (self._bound(self.outputs[name]) >> self.guard_bits).bit_length() + 1

    def _bound(self, k: int) -> int:
        full_scale = 2 ** (WIDTH - 1 + self.fraction + self.guard_bits)
        return math.ceil(np.abs(self._responses[k]).sum() * full_scale + self._errors[k])

    @cached_property
    def _responses(self) -> list[Floats]:
        """The impulse response after 0, 1, 2... sections."""
        return _impulse_responses([section.section for section in self.sections])

    @cached_property
    def _errors(self) -> Floats:
        """The most that rounding adds up to after 0, 1, 2... sections, in their lowest bit."""
        rows = [section.section for section in self.sections]
        errors = np.zeros(len(rows) + 1)
        for k, row in enumerate(rows):
            # A section's rounding error passes through its own poles and all later sections.
            paths = _impulse_responses([np.array([1, 0, 0, *row[3:]]), *rows[k + 1 :]])
            errors[k + 1 :] += np.abs(paths[1:]).sum(axis=1)
        return errors


def _spectrum(section: Floats) -> NDArray[np.complex128]:
    return (_DELAYS * section[:3]).sum(axis=1) / (_DELAYS * section[3:]).sum(axis=1)


def _peak(spectrum: NDArray) -> float:
    return float(np.abs(spectrum).max())


def _impulse_responses(rows: list[Floats]) -> list[Floats]:
    from scipy.signal import sosfilt  # slow to import

    responses = [np.eye(1, _SETTLED)[0]]
    for row in rows:
        responses.append(np.asarray(sosfilt(row, responses[-1])))
    return responses


class BiquadCascade:
    def __init__(self, spec: BiquadCascadeSpec) -> None:
        self._spec = spec
        self._coefficients = np.array([(*s.b, *s.a, s.shift) for s in spec.sections], np.int64)
        self._states = np.zeros((len(spec.sections), 4), np.int64)

    def process(self, ecg: Ints) -> Taps:
        spec, taps, done = self._spec, {}, 0
        signal = ecg.astype(np.int64) << (spec.fraction + spec.guard_bits)
        for name, count in spec.outputs.items():
            for k in range(done, count):
                _filter_in_place(signal, self._coefficients[k], self._states[k])
            taps[name], done = (signal >> spec.guard_bits).astype(np.int32), count
        return taps


@numba.njit(cache=True)
def _filter_in_place(signal: NDArray, coefficients: NDArray, state: NDArray) -> None:
    b0, b1, b2, a1, a2, shift = coefficients
    x1, x2, y1, y2 = state
    for n, x in enumerate(signal):
        y = (b0 * x + b1 * x1 + b2 * x2 - a2 * y2 - a1 * y1) >> shift
        signal[n], x1, x2, y1, y2 = y, x, x1, y, y1
    state[0], state[1], state[2], state[3] = x1, x2, y1, y2

"""A bank of integer FIR filters that feed one another."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..detector import Taps
from ..settings import ParameterError
from ..units import WIDTH, Ints
from .history import History

INPUT = "ecg"

_R_WAVE = np.bartlett(17)  # a triangle 44 ms wide


@dataclass(frozen=True)
class Fir:
    """`name[n] = sum(taps[k] * source[n - lag - k * dilation]) >> shift`

    `lag` is at least 1. As no filter then waits for another's newest result, the gateware runs
    them back to back with no stall.
    """

    name: str
    source: str
    taps: tuple[int, ...]
    shift: int = 0
    dilation: int = 1
    lag: int = 1

    @property
    def terms(self) -> list[tuple[int, int]]:
        """(age of a source sample, its weight), without zero weights."""
        return [(self.lag + k * self.dilation, tap) for k, tap in enumerate(self.taps) if tap]


@dataclass(frozen=True)
class FirBankSpec:
    filters: tuple[Fir, ...]
    """Each one's source is `INPUT` or an earlier filter."""

    def __post_init__(self) -> None:
        known = {INPUT}
        for fir in self.filters:
            if fir.source not in known or fir.name in known or fir.lag < 1 or not any(fir.taps):
                raise ParameterError(
                    f"filter {fir.name} needs a new name, an earlier source, a tap and a lag"
                )
            known.add(fir.name)
        if self.sum_bound >= 1 << 31:
            raise ParameterError("the filters' sums need more than 32 bits")

    @cached_property
    def responses(self) -> dict[str, NDArray[np.float64]]:
        """Each signal's response to a unit impulse at the bank's input, without rounding."""
        responses = {INPUT: np.ones(1)}
        for fir in self.filters:
            kernel = np.zeros(fir.terms[-1][0] + 1)
            for age, tap in fir.terms:
                kernel[age] = tap / 2**fir.shift
            responses[fir.name] = np.convolve(responses[fir.source], kernel)
        return responses

    @cached_property
    def bounds(self) -> dict[str, int]:
        """A magnitude that each signal cannot exceed on any input, rounding included."""
        errors = {INPUT: 0.0}
        for fir in self.filters:
            errors[fir.name] = errors[fir.source] * sum(map(abs, fir.taps)) / 2**fir.shift + 1
        return {
            name: int(np.abs(response).sum() * 2 ** (WIDTH - 1) + errors[name])
            for name, response in self.responses.items()
        }

    @property
    def sum_bound(self) -> int:
        return max(self.bounds[fir.source] * sum(map(abs, fir.taps)) for fir in self.filters)

    @property
    def width(self) -> int:
        """Signed bits that hold any of the signals."""
        return max(self.bounds.values()).bit_length() + 1

    def delay(self, name: str) -> int:
        """Samples from an R wave at the input to that signal's largest swing."""
        swing = np.abs(np.convolve(self.responses[name], _R_WAVE))
        return int(swing.argmax()) - len(_R_WAVE) // 2

    def reach(self, name: str) -> int:
        """The age of the oldest sample of that signal which a filter reads."""
        return max((fir.terms[-1][0] for fir in self.filters if fir.source == name), default=0)


class FirBank:
    def __init__(self, spec: FirBankSpec) -> None:
        self._filters = [(fir, History(fir.terms[-1][0])) for fir in spec.filters]

    def process(self, ecg: Ints) -> Taps:
        signals, size = {INPUT: ecg}, len(ecg)
        for fir, history in self._filters:
            recent = history.extend(signals[fir.source])
            total = np.zeros(size, np.int32)
            for age, tap in fir.terms:
                total += tap * recent[-age - size : -age]
            signals[fir.name] = total >> fir.shift
        del signals[INPUT]
        return signals

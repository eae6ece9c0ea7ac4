"""The stationary wavelet transform as a cascade of integer FIR filters."""

from functools import cache
from itertools import product
from math import ceil, floor, sqrt

import pywt

from .fir import INPUT, Fir

WAVELET = "db3"


@cache
def integer_taps(bits: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The low-pass and high-pass, each with a peak gain of exactly `2**bits`.

    Rounding each tap alone would let DC through the high-pass. So this takes the nearest
    rounding whose even and odd taps both sum to one half, which puts an exact zero there.
    """
    ideal = [tap / sqrt(2) * 2**bits for tap in pywt.Wavelet(WAVELET).dec_lo]
    roundings = product(*((floor(tap), ceil(tap)) for tap in ideal))
    low = min(
        (taps for taps in roundings if sum(taps[::2]) == sum(taps[1::2]) == 2 ** (bits - 1)),
        key=lambda taps: sum((tap - exact) ** 2 for tap, exact in zip(taps, ideal, strict=True)),
    )
    high = tuple(tap if k % 2 else -tap for k, tap in enumerate(reversed(low)))
    return low, high


def approximation(scale: int, bits: int) -> Fir:
    """`a<scale>`, with a gain of 1 at DC."""
    return Fir(f"a{scale}", _source(scale), integer_taps(bits)[0], bits, 2 ** (scale - 1))


def detail(scale: int, bits: int, lag: int = 1) -> Fir:
    """`d<scale>`, with one fractional bit."""
    return Fir(f"d{scale}", _source(scale), integer_taps(bits)[1], bits - 1, 2 ** (scale - 1), lag)


def _source(scale: int) -> str:
    return f"a{scale - 1}" if scale > 1 else INPUT

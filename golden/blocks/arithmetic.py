"""Small integer functions that cost little in gateware."""

import numpy as np

from ..units import Flags, Ints

LOG_FRACTION_BITS = 4


def magnitude(values: Ints, width: int) -> Ints:
    """The ones' complement takes no adder, and undoes the bias of the filters' rounding down."""
    return np.minimum(values ^ (values >> 31), (1 << width) - 1)


def log2(values: Ints, fraction_bits: int = LOG_FRACTION_BITS) -> Ints:
    """The place of the leading one, then the bits after it: sixteenths of an octave by default.

    0 gives 0.
    """
    # Those are the top bits of a float, less its exponent's bias.
    bits = np.maximum(values, 1).astype(np.float32).view(np.int32)
    return (bits >> (23 - fraction_bits)) - (127 << fraction_bits)


def fits(values: Ints, width: int) -> Flags:
    """Where a value fits in `width` signed bits."""
    half = 1 << (width - 1)
    return (values >= -half) & (values < half)

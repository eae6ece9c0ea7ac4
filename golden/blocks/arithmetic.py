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


def bit_length(values: Ints, width: int) -> Ints:
    """How many bits more than `width` a signed value needs."""
    size = (values ^ (values >> 31)) >> (width - 1)
    return np.maximum((size.astype(np.float32).view(np.int32) >> 23) - 126, 0)


def any_of(flags: Flags, count: int) -> Flags:
    """Whether any of the `count` flags from each place on is set."""
    covered = 1
    while covered < count:
        step = min(covered, count - covered)
        flags, covered = flags[step:] | flags[:-step], covered + step
    return flags


def wrapped(values: Ints, width: int) -> Ints:
    """What is left of signed values in `width` bits."""
    return values << (32 - width) >> (32 - width)


def fits(values: Ints, width: int) -> Flags:
    """Where a value fits in `width` signed bits."""
    half = 1 << (width - 1)
    return (values >= -half) & (values < half)

"""The `derivative` core's parameters in samples and counts, for its model and its gateware."""

from dataclasses import dataclass

SLOPE_WIDTH = 9
"""Saturates at 230 mV/s, the slope of an R wave of about 7 mV after the low-pass."""
PRODUCT_WIDTH = 2 * SLOPE_WIDTH
LEVEL_WIDTH = 17
FRACTION_BITS = 2
"""Of the low-pass and the slopes."""

RATIO_BITS = 8
MEAN_BITS = 21
BETA_BITS = 4

LONE_SHIFT = 4
"""A second largest product under a sixteenth of the largest is no beat, and does not normalise."""


@dataclass(frozen=True)
class WindowSpec:
    block: int
    """The overlap. A window is a whole number of these, and shares its last with the next."""
    blocks: int
    level_lag: int
    """Samples by which the level must trail the max filter, besides the window's delay."""
    ratio: int
    floor: int
    robust: bool
    with_mean: bool

    @property
    def length(self) -> int:
        return self.block * self.blocks

    @property
    def reciprocal(self) -> int:
        """Turns the sum of the levels in the delay line into their mean."""
        return round(2**MEAN_BITS / (self.length + self.level_lag))


@dataclass(frozen=True)
class IntervalSpec:
    offset: int
    longest_run: int
    beta: int
    focus: int
    """If not 0, the R peak is sought for only this long after the strength last rose."""

    @property
    def oldest(self) -> int:
        """The greatest age of an R peak when its interval closes."""
        return self.longest_run + 2 * self.offset + 1


@dataclass(frozen=True)
class RivalSpec:
    reaches: tuple[int, int, int]
    """How far a candidate displaces one that it exceeds, by 1, 2 and 4 times its product."""
    oldest: int

    @property
    def deadline(self) -> int:
        """The age at which no rival can come any more."""
        return max(self.reaches) + self.oldest

"""The `derivative` core's parameters in samples and counts, for its model and its gateware."""

from dataclasses import dataclass

SLOPE_WIDTH = 13
"""Holds the steepest slope that the guard lets through."""
OCTAVE = 16
"""Products are logarithms, with so many steps to a doubling. A square then takes no multiplier,
a ratio is a subtraction, and nine bits span every gain."""
SLOPE_LOG_BITS = 5
"""A slope's logarithm with these fractional bits is its square's, in steps of that size."""
PRODUCT_WIDTH = 9
SMOOTH_WIDTH = 17
FRACTION_BITS = 2
"""Of the low-pass and the slopes."""

MEAN_BITS = 21
BETA_BITS = 4

BACKGROUND_BITS = 8
"""The background is the max filter's running mean, over about 0.7 s."""
BURIED, FAINT = 46, 54
"""A candidate that is less than this above the background is unclear."""

DROWNED, SLIGHT = 24, 2 * OCTAVE
"""A candidate that is less than `DROWNED` above the background is part of a burst of noise, and no
beat, if it is also less than `SLIGHT` above the threshold. Tachycardia raises the background too,
but its beats pass the threshold by more."""

HIGH_FLOOR = 52
"""After a window of ordinary beats the floor is this much higher, three times the slope, so that
a pause does not turn P and T waves into beats."""

LONE = 4 * OCTAVE
"""A second largest product under a sixteenth of the largest is no beat, and does not normalise."""


@dataclass(frozen=True)
class WindowSpec:
    block: int
    """The overlap. A window is a whole number of these, and shares its last with the next."""
    blocks: int
    smooth_lag: int
    """Samples by which the smooth signal must trail the max filter, besides the window's delay."""
    drop: int
    """How far the threshold lies below the window's maximum."""
    floor: int
    robust: bool
    with_mean: bool

    @property
    def length(self) -> int:
        return self.block * self.blocks

    @property
    def reciprocal(self) -> int:
        """Turns the sum of the smooth signal in the delay line into its mean."""
        return round(2**MEAN_BITS / (self.length + self.smooth_lag))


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

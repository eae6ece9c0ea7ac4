"""What a core's own algorithm looks like to the shell that all cores share.

A detector is a filter. For each sample in, it gives one decision out, which describes the sample a
fixed number of samples earlier. The shell turns decisions into positions, RR intervals and flags.
"""

from dataclasses import dataclass
from typing import Protocol

from .units import Ints

# The bits of a decision.
BEAT = 1  # an R peak lies here
DOUBT = 2  # with BEAT: it may be false, so the intervals on both sides are unreliable
NOISE = 4  # this sample is noisy; a beat here is reported as noisy, and doubted
GAP = 8  # continuity is lost here, so the interval that spans this sample is unreliable
CLASS_SHIFT = 4  # with BEAT: the two bits from here hold its place in `CLASSES`

CLASSES = ("", "N", "S", "V")
"""The AAMI classes: unknown, normal, supraventricular ectopic and ventricular ectopic."""

Taps = dict[str, Ints]


@dataclass(frozen=True)
class Stage:
    """A named point of the signal path, with one value per sample in both model and gateware."""

    name: str
    doc: str
    delay: int = 0
    """Samples by which it trails the detector's input, so that plots can line it up."""
    threshold_of: str | None = None
    """The stage that this one is compared with, so that plots can draw them together."""


class Detector(Protocol):
    def process(self, ecg: Ints) -> Taps:
        """Take the next samples (at least one); give every stage's values, and `"decision"`."""
        ...

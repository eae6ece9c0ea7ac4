"""The envelope of an oscillation's positive peaks, with its own peaks and its bed.

All three are logarithms, so that every ratio in the U-pattern tests is a subtraction.
"""

import numba
import numpy as np

from ...blocks.arithmetic import LOG_FRACTION_BITS, log2
from ...blocks.history import History
from ...blocks.picker import Picker, PickerSpec, SlopePeaks
from ...detector import Taps
from ...units import Ints

OCTAVE = 1 << LOG_FRACTION_BITS
SWING_WIDTH = 16
HEIGHT_WIDTH = 8
BED_BITS = 4  # the bed is a mean over about 16 peaks, or 0.8 s
HOLD = 27  # one and a half periods at 20 Hz: time for the next peak to show whether it is higher
PICKER = PickerSpec(HEIGHT_WIDTH, HOLD, decay=HEIGHT_WIDTH)


class Outline:
    def __init__(self, initial_bed: int) -> None:
        self._crests = SlopePeaks()
        self._state = (0, initial_bed << BED_BITS)
        self._envelope = History(1)
        self._picker = Picker(PICKER)
        self._held = History(HOLD)

    def process(self, oscillation: Ints) -> Taps:
        crests = log2(self._crests.process(oscillation.clip(0, (1 << SWING_WIDTH) - 1)))
        envelope, bed, self._state = _follow(self._state, crests)
        rises = crests * (crests > self._envelope.delay(envelope))
        rim = self._held.delay(rises) * self._picker.process(rises)
        return {"envelope": envelope, "bed": bed, "rim": rim}


@numba.njit(cache=True)
def _follow(state: tuple[int, int], crests: Ints) -> tuple[Ints, Ints, tuple[int, int]]:
    last, bed_sum = state
    envelope, bed = np.empty_like(crests), np.empty_like(crests)
    for n, crest in enumerate(crests):
        if crest:
            last = crest
            bed_sum += crest - (bed_sum >> BED_BITS)
        envelope[n], bed[n] = last, bed_sum >> BED_BITS
    return envelope, bed, (last, bed_sum)

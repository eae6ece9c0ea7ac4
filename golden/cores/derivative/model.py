"""The model of the whole `derivative` detector."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from ...blocks.arithmetic import log2
from ...blocks.decisions import DecisionRing
from ...blocks.fir import FirBank
from ...blocks.history import History
from ...blocks.vetting import Vetter, VettingSpec
from ...detector import GAP, Taps
from ...units import Ints
from . import DerivativeParams
from .intervals import Intervals
from .rivals import Rivals
from .spec import FRACTION_BITS, SLOPE_LOG_BITS, SLOPE_WIDTH
from .windows import Windows


class DerivativeModel:
    def __init__(self, params: DerivativeParams) -> None:
        self._reach = params.max_reach
        self._bank = FirBank(params.bank)
        self._unsettled = params.settling
        self._products = History(2 * params.max_reach)
        self._windows = Windows(params.windows)
        self._intervals = Intervals(params.intervals)
        self._rivals = Rivals(params.rivals)
        self._ring = DecisionRing(params.rivals.deadline)
        self._unjoined = History(params.rivals.deadline, np.bool_)
        self._vetter = Vetter(VettingSpec(params.vetting))

    def process(self, ecg: Ints) -> Taps:
        taps = self._bank.process(ecg)
        # Each derivative is the other's negative, so their product is minus the larger squared.
        slope = np.minimum(np.maximum(taps["rise"], taps["fall"]), (1 << SLOPE_WIDTH) - 1)
        product = log2(slope, SLOPE_LOG_BITS)
        product[: self._unsettled] = 0
        self._unsettled = max(self._unsettled - len(ecg), 0)
        centred = maximum_filter1d(self._products.extend(product), 2 * self._reach + 1)
        maximum = centred[self._reach : -self._reach]

        delayed = self._windows.process(maximum, taps["lowpass"] >> FRACTION_BITS)
        candidates = self._intervals.process(delayed)
        seen = self._ring.process(*self._rivals.process(candidates))
        unjoined = self._unjoined.delay(delayed.unjoined)
        return {
            **taps,
            "product": product,
            "maximum": maximum,
            "windowed": delayed.strength,
            "threshold": delayed.threshold,
            "candidate": candidates.strength,
            "clarity": seen,
            "decision": self._vetter.process(seen) | unjoined * np.int32(GAP),
        }

"""`derivative`: derivative pair, max filter, normalisation by window, candidate intervals."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring

from ....golden.blocks.vetting import VettingSpec
from ....golden.cores.derivative import DerivativeParams
from ....golden.cores.derivative.spec import (
    FRACTION_BITS,
    PRODUCT_WIDTH,
    SLOPE_LOG_BITS,
    SLOPE_WIDTH,
)
from ...blocks.arithmetic import log2, saturate
from ...blocks.decisions import DecisionRing
from ...blocks.delay import Delay
from ...blocks.fir import FirBank
from ...blocks.vetting import CLARITY, Vetter
from ...detector import Detector
from .intervals import Intervals
from .max_filter import MaxFilter
from .rivals import Rivals
from .windows import Windows


class Derivative(Detector):
    """The derivatives come first, so the product and max filter work beside the low-pass.

    bank    fall│rise│            low-pass            │
    beside           │slope│product│    max filter    │
    then                                              │windows│intervals│rivals│ring│vet│► decision
    """

    def __init__(self, params: DerivativeParams) -> None:
        super().__init__()
        self._deadline, self._settling = params.rivals.deadline, params.settling
        self._bank = bank = FirBank(params.bank)
        self._max_filter = max_filter = MaxFilter(PRODUCT_WIDTH, 2 * params.max_reach + 1)
        self._windows = windows = Windows(params.windows)
        self._intervals = intervals = Intervals(params.intervals)
        self._rivals = Rivals(params.rivals)
        self._ring = ring = DecisionRing(self._deadline, CLARITY)
        self._vetter = Vetter(VettingSpec(params.vetting))

        filtered = bank.ready_after["rise"] + 2 + max_filter.cycles  # slope, product
        deciding = Windows.cycles + Intervals.cycles + Rivals.cycles + DecisionRing.cycles
        self.cycles = max(filtered, bank.cycles) + 1 + deciding + Vetter.cycles
        self.startup = bank.startup
        self.taps = {
            **bank.outputs,
            "product": max_filter.i.payload,
            "maximum": max_filter.o.payload,
            "windowed": windows.o.payload.strength,
            "threshold": windows.o.payload.threshold,
            "candidate": intervals.o.payload.strength,
            "clarity": ring.o.payload,
        }

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.bank = bank = self._bank
        m.submodules.max_filter = max_filter = self._max_filter
        m.submodules.windows = windows = self._windows
        m.submodules.intervals = intervals = self._intervals
        m.submodules.rivals = rivals = self._rivals
        m.submodules.ring = ring = self._ring
        m.submodules.vetter = vetter = self._vetter
        m.submodules.unjoined = unjoined = Delay(1, self._deadline, cleared=True)
        wiring.connect(m, wiring.flipped(self.i), bank.i)
        wiring.connect(m, windows.o, intervals.i)
        wiring.connect(m, intervals.o, rivals.i)
        wiring.connect(m, rivals.o, ring.i)
        wiring.connect(m, ring.o, vetter.i)

        # Each derivative is the other's negative, so their product is minus the larger squared.
        rise, fall = bank.outputs["rise"], bank.outputs["fall"]
        unsettled = Signal(range(self._settling + 1), init=self._settling)
        slope = Signal(SLOPE_WIDTH)
        sloped = Signal()
        m.d.sync += [sloped.eq(bank.fresh["rise"]), max_filter.i.valid.eq(sloped)]
        with m.If(bank.fresh["rise"] & (unsettled != 0)):
            m.d.sync += unsettled.eq(unsettled - 1)
        with m.Elif(bank.fresh["rise"]):
            m.d.sync += slope.eq(saturate(Mux(rise[-1], fall, rise)[:-1], SLOPE_WIDTH))
        with m.If(sloped):
            m.d.sync += max_filter.i.payload.eq(log2(slope, SLOPE_LOG_BITS))

        arrived = Signal(2)  # the max filter's output, and the low-pass's
        m.d.sync += arrived.eq(Mux(arrived.all(), 0, arrived | max_filter.o.valid | bank.done << 1))
        m.d.comb += [
            windows.i.valid.eq(arrived.all()),
            windows.i.payload.strength.eq(max_filter.o.payload),
            windows.i.payload.smooth.eq(bank.outputs["lowpass"] >> FRACTION_BITS),
            unjoined.step.eq(vetter.o.valid),
            unjoined.i.eq(windows.o.payload.unjoined),
            self.o.valid.eq(vetter.o.valid),
            self.o.payload.eq(vetter.o.payload),
            self.o.payload.gap.eq(vetter.o.payload.gap | unjoined.o),
        ]
        return m

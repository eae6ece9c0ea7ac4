"""`double-diff`: smoothing, double difference, QRS regions, their R peaks, the RR rules."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring

from ....golden.cores.double_diff import MAGNITUDE_WIDTH, SHARE_BITS, DoubleDiffParams
from ...blocks.arithmetic import at_least, magnitude
from ...blocks.biquad import BiquadCascade
from ...blocks.decisions import DecisionRing
from ...blocks.picker import Picker, SlopePeaks
from ...blocks.recent_max import RecentMax
from ...blocks.scale import scale
from ...detector import Detector
from .locator import Locator
from .rr_rules import RrRules

REGION_CYCLES = 1 + SlopePeaks.cycles + 1 + Picker.cycles


class DoubleDiff(Detector):
    """Its blocks work one after another, but for the threshold, which is ready before the picker:

    filters│rectify│peaks│gate│pick│locate│RR rules│ring│► decision
                   │recent maximum│scale│
    """

    def __init__(self, params: DoubleDiffParams) -> None:
        super().__init__()
        self._params = params
        self._filters = filters = BiquadCascade(params.filters)
        self._locator = locator = Locator(params.locator)
        self._rules = rules = RrRules(params.rules)
        self.cycles = REGION_CYCLES + sum(b.cycles for b in (filters, locator, rules, DecisionRing))

        self._magnitude = Signal(MAGNITUDE_WIDTH, name="magnitude")
        self._strength = Signal(MAGNITUDE_WIDTH, name="strength")
        self._threshold = Signal(MAGNITUDE_WIDTH, name="threshold")
        self.taps = {
            "smooth": filters.o.payload.smooth,
            "difference": filters.o.payload.difference,
            "magnitude": self._magnitude,
            "strength": self._strength,
            "threshold": self._threshold,
            "r_age": locator.o.payload,
        }

    def elaborate(self, platform: object) -> Module:
        m = Module()
        params = self._params
        m.submodules.filters = filters = self._filters
        m.submodules.recent = recent = RecentMax(params.recent)
        m.submodules.peaks = peaks = SlopePeaks(MAGNITUDE_WIDTH)
        m.submodules.picker = picker = Picker(params.picker)
        m.submodules.locator = locator = self._locator
        m.submodules.rules = rules = self._rules
        m.submodules.ring = ring = DecisionRing(params.rules.reach)

        m.d.comb += [
            self.i.ready.eq(1),
            filters.i.valid.eq(self.i.valid),
            filters.i.payload.eq(self.i.payload),
        ]
        m.d.sync += self._magnitude.eq(magnitude(filters.o.payload.difference, MAGNITUDE_WIDTH))
        for block in (recent, peaks):
            m.d.sync += block.i.valid.eq(filters.o.valid)
            m.d.comb += block.i.payload.eq(self._magnitude)

        peak = peaks.o.payload
        leader = Signal(MAGNITUDE_WIDTH)
        m.d.sync += [
            picker.i.valid.eq(peaks.o.valid),
            picker.i.payload.eq(Mux(at_least(peak, params.floor_counts), peak, 0)),
            self._strength.eq(Mux(picker.o.payload, leader, 0)),
            self._threshold.eq(scale(recent.o.payload, params.share, SHARE_BITS)),
        ]
        with m.If(picker.leads):
            m.d.sync += leader.eq(picker.i.payload)

        m.d.comb += [
            locator.i.valid.eq(picker.o.valid),
            locator.i.payload.signal.eq(filters.o.payload.smooth),
            locator.i.payload.picked.eq(picker.o.payload),
            rules.i.valid.eq(locator.o.valid),
            rules.i.payload.strength.eq(self._strength),
            rules.i.payload.threshold.eq(self._threshold),
            rules.i.payload.r_age.eq(locator.o.payload),
        ]
        wiring.connect(m, rules.o, ring.i)
        wiring.connect(m, ring.o, wiring.flipped(self.o))
        return m

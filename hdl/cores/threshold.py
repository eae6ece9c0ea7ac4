"""`threshold`: high-pass, mains notches, a share of the recent maximum, the largest peak."""

from amaranth import Module, Signal

from ...golden.cores.threshold import MAGNITUDE_WIDTH, SHARE_BITS, ThresholdParams
from ..blocks.arithmetic import at_least, magnitude
from ..blocks.biquad import BiquadCascade
from ..blocks.picker import Picker, SlopePeaks
from ..blocks.recent_max import RecentMax
from ..blocks.scale import scale
from ..detector import Detector

DECISION_CYCLES = 1 + RecentMax.cycles + SlopePeaks.cycles + 1 + Picker.cycles


class Threshold(Detector):
    """Its blocks work one after another:

    filters│rectify│recent maximum│peaks│gate│pick│► decision
    """

    def __init__(self, params: ThresholdParams) -> None:
        super().__init__()
        self._params = params
        self._filters = filters = BiquadCascade(params.filters)
        self.cycles = filters.cycles + DECISION_CYCLES

        self._magnitude = Signal(MAGNITUDE_WIDTH, name="magnitude")
        self._threshold = Signal(MAGNITUDE_WIDTH, name="threshold")
        self._peak = Signal(MAGNITUDE_WIDTH, name="peak")
        self.taps = {
            "highpass": filters.o.payload.highpass,
            "notched": filters.o.payload.notched,
            "magnitude": self._magnitude,
            "threshold": self._threshold,
            "peak": self._peak,
        }

    def elaborate(self, platform: object) -> Module:
        m = Module()
        params = self._params
        m.submodules.filters = filters = self._filters
        m.submodules.recent = recent = RecentMax(params.recent)
        m.submodules.peaks = peaks = SlopePeaks(MAGNITUDE_WIDTH)
        m.submodules.picker = picker = Picker(params.picker)

        m.d.comb += [
            self.i.ready.eq(1),
            filters.i.valid.eq(self.i.valid),
            filters.i.payload.eq(self.i.payload),
            recent.i.payload.eq(self._magnitude),
            peaks.i.valid.eq(recent.o.valid),
            peaks.i.payload.eq(self._magnitude),
            picker.i.payload.eq(self._peak),
            self.o.valid.eq(picker.o.valid),
            self.o.payload.beat.eq(picker.o.payload),
        ]
        m.d.sync += [
            self._magnitude.eq(magnitude(filters.o.payload.notched, MAGNITUDE_WIDTH)),
            recent.i.valid.eq(filters.o.valid),
            self._threshold.eq(scale(recent.o.payload, params.share, SHARE_BITS)),
            self._peak.eq(0),
            picker.i.valid.eq(peaks.o.valid),
        ]
        peak = peaks.o.payload
        with m.If((peak >= self._threshold) & at_least(peak, params.floor_counts)):
            m.d.sync += self._peak.eq(peak)
        return m

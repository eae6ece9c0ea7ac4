"""`envelope`: a narrow band-pass, the envelope of its positive peaks, the U-pattern tests."""

from amaranth import Module
from amaranth.lib import wiring

from ....golden.cores.envelope import EnvelopeParams
from ...blocks.biquad import BiquadCascade
from ...blocks.vetting import Vetter
from ...detector import Detector
from .outline import Outline
from .u_patterns import UPatterns


class Envelope(Detector):
    """Its four blocks work one after another, so a sample takes the sum of their clocks."""

    def __init__(self, params: EnvelopeParams) -> None:
        super().__init__()
        self._filters = filters = BiquadCascade(params.filters)
        self._outline = outline = Outline(filters.o.payload.bandpass.shape(), params.initial_bed)
        self._patterns = patterns = UPatterns(params.patterns)
        self._vetter = Vetter(params.vetter)
        self.cycles = filters.cycles + outline.cycles + patterns.cycles + Vetter.cycles
        self.taps = {
            "lowpass": filters.o.payload.lowpass,
            "bandpass": filters.o.payload.bandpass,
            "envelope": outline.envelope,
            "bed": outline.o.payload.bed,
            "rim": outline.o.payload.rim,
            "margin": patterns.margin,
            "height": patterns.height,
            "clarity": patterns.o.payload,
        }

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.filters = filters = self._filters
        m.submodules.outline = outline = self._outline
        m.submodules.patterns = patterns = self._patterns
        m.submodules.vetter = vetter = self._vetter
        m.d.comb += [
            self.i.ready.eq(1),
            filters.i.valid.eq(self.i.valid),
            filters.i.payload.eq(self.i.payload),
            outline.i.valid.eq(filters.o.valid),
            outline.i.payload.eq(filters.o.payload.bandpass),
        ]
        wiring.connect(m, outline.o, patterns.i)
        wiring.connect(m, patterns.o, vetter.i)
        m.d.comb += [
            self.o.valid.eq(vetter.o.valid),
            self.o.payload.eq(vetter.o.payload),
            self.o.payload.noise.eq(vetter.o.payload.noise | patterns.noisy),
            self.o.payload.gap.eq(vetter.o.payload.gap | patterns.rival),
        ]
        return m

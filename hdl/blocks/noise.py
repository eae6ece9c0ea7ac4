"""The noise detector. `golden.blocks.noise` says what it does and why."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden.blocks.noise import NoiseSpec
from ...golden.units import WIDTH
from ..detector import DECISION, Detector
from .arithmetic import at_least, fits, magnitude, within
from .delay import Delay
from .fir import FirBank
from .median import Median


class NoiseDetector(wiring.Component):
    """Measures the trace's length in a band around its median, alongside a detector.

    Ports:
        i: The ECG. It is ready again `cycles` clocks after taking a sample.
        histogram: That length.
        noise: It is over the threshold, or lately was.

    As a sample is taken, both outputs change to tell of the one before.

        take│ low-pass │ median │residual│clip│stroke│sum│
    """

    i: stream.Interface
    histogram: Signal
    noise: Signal

    def __init__(self, spec: NoiseSpec) -> None:
        self._spec = spec
        self._bank = FirBank(spec.bank)
        self._median = Median(spec.bank.width, spec.median)
        self.cycles = self._bank.cycles + self._median.cycles + 4  # residual, clip, stroke, sum
        self.startup = self._bank.startup
        super().__init__(
            {
                "i": In(stream.Signature(signed(WIDTH))),
                "histogram": Out(range(2 * spec.band * spec.width + 1)),
                "noise": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec, band = self._spec, self._spec.band
        stroke = Signal(range(2 * band + 1))  # how far the trace moved in this sample
        m.submodules.bank = bank = self._bank
        m.submodules.median = median = self._median
        m.submodules.strokes = strokes = Delay(stroke.shape(), spec.width, cleared=True)

        busy = Signal()
        m.d.comb += [
            self.i.ready.eq(bank.i.ready & ~busy),
            bank.i.valid.eq(self.i.valid & ~busy),
            bank.i.payload.eq(self.i.payload),
            median.i.valid.eq(bank.done),
            median.i.payload.eq(bank.outputs["smooth"]),
            strokes.i.eq(stroke),
        ]

        residual = Signal(signed(spec.bank.width + 1))  # the signal less its median
        trace = Signal(range(-band, band + 1))  # the residual, clipped to the band
        previous = Signal.like(trace)
        total = Signal.like(self.histogram)  # the sum of the recent strokes
        clipping = Signal()
        drawing = Signal()
        near = residual[: len(trace)].as_signed()
        inside = fits(residual, len(trace)) & within(near, band)
        movement = Signal(range(-2 * band, 2 * band + 1))
        m.d.comb += movement.eq(trace - previous)
        m.d.sync += [
            residual.eq(median.recent[spec.median // 2 - 1] - median.o.payload),
            clipping.eq(median.o.valid),
            drawing.eq(clipping),
            stroke.eq(magnitude(movement, len(stroke)) + movement[-1]),
            strokes.step.eq(drawing),
        ]
        with m.If(clipping):
            m.d.sync += previous.eq(trace)
            m.d.sync += trace.eq(Mux(inside, near, Mux(residual[-1], -band, band)))
        with m.If(strokes.step):
            m.d.sync += [total.eq(total + stroke - strokes.o), busy.eq(0)]

        timer = Signal(range(spec.spread + 1))  # samples for which `noise` stays high
        m.d.comb += self.noise.eq(timer != 0)
        with m.If(self.i.valid & self.i.ready):
            m.d.sync += [busy.eq(1), self.histogram.eq(total)]
            with m.If(at_least(total, spec.threshold + 1)):
                m.d.sync += timer.eq(spec.spread)
            with m.Elif(self.noise):
                m.d.sync += timer.eq(timer - 1)
        return m


class WithNoise(Detector):
    """A detector whose decisions also tell of noise. Whichever of the two is earlier waits."""

    def __init__(self, detector: Detector, delay: int, spec: NoiseSpec) -> None:
        super().__init__()
        self._detector = detector
        self._noise = noise = NoiseDetector(spec)
        self._decisions = Delay(DECISION.size, max(spec.delay - delay, 0), cleared=True)
        self._flags = Delay(1, max(delay - spec.delay, 0), cleared=True)
        self.cycles = max(detector.cycles, noise.cycles)
        self.startup = max(detector.startup, noise.startup)
        self.taps = {**detector.taps, "histogram": noise.histogram, "noise": noise.noise}

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.beats = detector = self._detector
        m.submodules.noise = noise = self._noise
        m.submodules.decisions = decisions = self._decisions
        m.submodules.flags = flags = self._flags
        m.d.comb += [
            self.i.ready.eq(detector.i.ready & noise.i.ready),
            detector.i.valid.eq(self.i.valid & noise.i.ready),
            detector.i.payload.eq(self.i.payload),
            noise.i.valid.eq(self.i.valid & detector.i.ready),
            noise.i.payload.eq(self.i.payload),
            decisions.step.eq(detector.o.valid),
            decisions.i.eq(detector.o.payload),
            flags.step.eq(detector.o.valid),
            flags.i.eq(noise.noise),
            self.o.valid.eq(detector.o.valid),
            self.o.payload.eq(decisions.o),
            self.o.payload.noise.eq(DECISION(decisions.o).noise | flags.o),
        ]
        return m

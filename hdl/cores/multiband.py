"""`multiband`: envelope peaks, judged by a small network that follows shape and rhythm."""

from amaranth import Module, Mux
from amaranth.lib import wiring

from ...golden.cores.multiband import MultibandParams
from ...golden.cores.multiband.spec import FLOOR, PICKER, WAIT
from ..blocks.arithmetic import at_least
from ..blocks.delay import Delay
from ..blocks.picker import Picker, SlopePeaks
from ..detector import Detector
from ..judge import Judge
from ..judge.bands import Bands

_PICKING_CYCLES = 6  # two to find a peak, one for the floor, two to pick it, one to register it


class Multiband(Detector):
    """Most samples only pass the filters. A few for each beat bring a candidate to be judged.

    The candidates are picked while the last filters run, so they cost no clocks.
    """

    def __init__(self, params: MultibandParams) -> None:
        super().__init__()
        self._bands = bands = Bands(params.judge.channels)
        self._judge = judge = Judge(params)
        assert bands.envelope_after + _PICKING_CYCLES <= bands.bank.cycles

        self.cycles = bands.bank.cycles + judge.cycles
        self.startup = max(bands.bank.startup, judge.startup)
        self.taps = {**bands.taps, "candidate": judge.i.payload, "score": judge.score}

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.bands = bands = self._bands
        m.submodules.peaks = peaks = SlopePeaks(PICKER.width)
        m.submodules.picker = picker = Picker(PICKER)
        m.submodules.wait = wait = Delay(1, WAIT, cleared=True)
        m.submodules.judge = judge = self._judge
        wiring.connect(m, bands.envelope, peaks.i)
        wiring.connect(m, bands.entries, judge.entries)
        wiring.connect(m, judge.o, wiring.flipped(self.o))
        m.d.comb += [
            bands.i.payload.eq(self.i.payload),
            bands.i.valid.eq(self.i.valid & judge.ready),
            self.i.ready.eq(bands.i.ready & judge.ready),
            judge.advance.eq(self.i.valid & self.i.ready),
        ]

        peak = peaks.o.payload
        m.d.sync += [
            picker.i.valid.eq(peaks.o.valid),
            picker.i.payload.eq(Mux(at_least(peak, FLOOR), peak, 0)),
        ]
        m.d.comb += [
            wait.step.eq(picker.o.valid),
            wait.i.eq(picker.o.payload),
            judge.i.valid.eq(bands.bank.done),
        ]
        with m.If(picker.o.valid):
            m.d.sync += judge.i.payload.eq(wait.o)
        return m

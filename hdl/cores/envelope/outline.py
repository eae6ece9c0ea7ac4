"""The envelope of an oscillation's positive peaks, with its own peaks and its bed."""

from amaranth import Module, Mux, Signal
from amaranth.hdl import ShapeLike
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ....golden.cores.envelope.outline import BED_BITS, HEIGHT_WIDTH, PICKER, SWING_WIDTH
from ...blocks.arithmetic import load_or_clear, log2, rectify
from ...blocks.picker import Picker, SlopePeaks
from ...detector import pulses

OUTLINE = data.StructLayout({"rim": HEIGHT_WIDTH, "bed": HEIGHT_WIDTH})


class Outline(wiring.Component):
    """Finds the oscillation's crests, and among their logarithms the envelope's own peaks.

    Ports:
        i: The oscillation. It must be held for two clocks.
        o: `cycles` clocks later, the `rim` of `HOLD` samples ago, or 0, and the present `bed`.
        envelope: The last crest.

    All outputs are held until the next input.
    """

    i: stream.Interface
    o: stream.Interface
    envelope: Signal

    cycles = 1 + SlopePeaks.cycles + 2 + Picker.cycles  # rectify, crests, logarithm and rise, pick

    def __init__(self, shape: ShapeLike, initial_bed: int) -> None:
        self._initial_bed = initial_bed
        super().__init__(
            {"i": In(pulses(shape)), "o": Out(pulses(OUTLINE)), "envelope": Out(HEIGHT_WIDTH)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.crests = crests = SlopePeaks(SWING_WIDTH)
        m.submodules.picker = picker = Picker(PICKER)

        crest = Signal(HEIGHT_WIDTH)
        fresh = Signal()
        m.d.sync += [
            crests.i.valid.eq(self.i.valid),
            crests.i.payload.eq(rectify(self.i.payload, SWING_WIDTH)),
            fresh.eq(crests.o.valid),
            crest.eq(log2(crests.o.payload)),
            picker.i.valid.eq(fresh),
        ]

        bed_sum = Signal(HEIGHT_WIDTH + BED_BITS, init=self._initial_bed << BED_BITS)
        bed = bed_sum[BED_BITS:]
        load_or_clear(m, picker.i.payload, crest, when=fresh, keep=crest > self.envelope)
        with m.If(fresh & crest.any()):
            m.d.sync += [self.envelope.eq(crest), bed_sum.eq(bed_sum + crest - bed)]

        leader = Signal(HEIGHT_WIDTH)
        with m.If(picker.leads):
            m.d.sync += leader.eq(picker.i.payload)
        m.d.comb += [
            self.o.valid.eq(picker.o.valid),
            self.o.payload.rim.eq(Mux(picker.o.payload, leader, 0)),
            self.o.payload.bed.eq(bed),
        ]
        return m

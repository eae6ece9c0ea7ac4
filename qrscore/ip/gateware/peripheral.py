"""What the registers do: they feed a core, queue its beats and give the heart rate."""

import re
from importlib.metadata import version

from amaranth import Module, Mux, ResetInserter, Signal
from amaranth.hdl import Assert, Cover
from amaranth.lib import stream, wiring
from amaranth.lib.fifo import SyncFIFOBuffered
from amaranth.lib.wiring import In, Out

from ...golden.params import CoreParams
from ...hdl import formal
from ...hdl.axis import TDATA, sample_bits
from ..registers import BEAT, BY_NAME, IDENTITY, QUEUE_DEPTH, WORD_BITS
from .access import ACCESS, Decoder, read_data_is_held
from .heart_rate import HeartRate


class Peripheral(wiring.Component):
    """The registers of the data sheet's map. The core itself is outside.

    Ports:
        access: from the bus. Only a write to SAMPLE ever waits, until the core takes it.
        external: samples from outside, which reach the core while CONTROL.source is 0.
        samples, beats: to and from the core. A beat is always taken, and dropped if the queue is
            full, so a slow processor never holds up the samples.
        core_reset: high for the clock after a write to RESET.
        irq: high while CONTROL.interrupt is set and a beat waits.
    """

    access: wiring.PureInterface
    external: stream.Interface
    samples: stream.Interface
    beats: stream.Interface
    core_reset: Signal
    irq: Signal

    def __init__(self, params: CoreParams) -> None:
        self._params = params
        samples = stream.Signature(sample_bits(params))
        super().__init__(
            {
                "access": In(ACCESS),
                "external": In(samples),
                "samples": Out(samples),
                "beats": In(stream.Signature(TDATA, always_ready=True)),
                "core_reset": Out(1),
                "irq": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        params, bus, beat = self._params, Decoder(self.access), self.beats.payload
        resettable = ResetInserter(self.core_reset)

        from_register = Signal()  # CONTROL.source
        interrupt = Signal()  # CONTROL.interrupt
        with m.If(bus.writes("control")):
            control = bus.written_fields("control")
            m.d.sync += [from_register.eq(control.source), interrupt.eq(control.interrupt)]
        m.d.sync += self.core_reset.eq(bus.writes("reset") & bus.written_fields("reset").now)

        # The bus holds a sample until the core takes it, which spares a register.
        offered = bus.writes("sample", params.width) & from_register
        value = bus.written_fields("sample").value
        m.d.comb += [
            self.samples.valid.eq(Mux(from_register, offered, self.external.valid)),
            self.samples.payload.eq(Mux(from_register, value, self.external.payload)),
            self.external.ready.eq(self.samples.ready & ~from_register),
            self.access.written.eq(self.samples.ready | ~offered),
        ]

        used_bits = BEAT[-1].offset + BEAT[-1].width
        # The queue of beats that wait for the processor. Its memory holds one beat in each word.
        m.submodules.queue = queue = resettable(
            SyncFIFOBuffered(width=used_bits, depth=QUEUE_DEPTH)
        )
        m.d.comb += [
            queue.w_data.eq(beat),
            queue.w_en.eq(self.beats.valid),
            queue.r_en.eq(bus.reads("beat_low")),
            self.irq.eq(interrupt & queue.r_rdy),
        ]
        overflows = Signal(BY_NAME["status"]["overflows"].width)  # beats lost to a full queue
        with m.If(self.core_reset):
            m.d.sync += overflows.eq(0)
        with m.Elif(self.beats.valid & ~queue.w_rdy & ~overflows.all()):
            m.d.sync += overflows.eq(overflows + 1)

        # Reading the low half of a beat keeps its high half, so the two always belong together.
        low_half = Signal(WORD_BITS)
        high_half = Signal(used_bits - WORD_BITS)  # the rest of the beat that was last read
        m.d.comb += low_half.eq(Mux(queue.r_rdy, queue.r_data, 0))
        with m.If(self.core_reset | queue.r_en & ~queue.r_rdy):
            m.d.sync += high_half.eq(0)
        with m.Elif(queue.r_en):
            m.d.sync += high_half.eq(queue.r_data[WORD_BITS:])

        m.submodules.heart_rate = heart_rate = resettable(HeartRate(params))
        m.d.comb += [
            heart_rate.i.valid.eq(self.beats.valid & beat.reliable),
            heart_rate.i.payload.eq(beat.rr),
            heart_rate.sample.eq(self.samples.valid & self.samples.ready),
        ]

        release = map(int, re.findall(r"\d+", version("qrscore")))
        bus.answer_reads(
            m,
            {
                "id": {"value": IDENTITY},
                "version": dict(zip(("major", "minor", "patch"), release, strict=False)),
                "config": {
                    "rate": params.rate,
                    "width": params.width,
                    "classes": params.classifies,
                    "unsigned": params.encoding == "unsigned",
                },
                "control": {"source": from_register, "interrupt": interrupt},
                "status": {
                    "beats": queue.level,
                    "ready": self.samples.ready,
                    "overflows": overflows,
                },
                "heart_rate": {"bpm": heart_rate.bpm},
                "beat_low": {"sample": low_half},
                "beat_high": {f.name: high_half[f.offset :] for f in BY_NAME["beat_high"].fields},
            },
        )

        if platform == formal.PLATFORM:
            # The core takes a sample exactly when one of the two sources gives one up.
            taken = self.samples.valid & self.samples.ready
            streamed, stored = (
                self.external.valid & self.external.ready,
                offered & self.access.written,
            )
            m.d.comb += [Assert(taken == streamed + stored), Cover(streamed), Cover(stored)]
            m.d.comb += Assert(self.access.written | ~self.samples.ready)
            m.d.comb += Assert(read_data_is_held(m, self.access))
        return m

"""The records that wait for the host."""

from amaranth import Cat, Const, Module, Signal, Value, signed
from amaranth.lib import stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..protocol import BEAT_RECORD, OUTBOX_BYTES, SAMPLE_RECORD

POINTER = range(2 * OUTBOX_BYTES)  # a bit more than an address, to tell full from empty


class Outbox(wiring.Component):
    """A ring buffer that keeps each record from `tail` to `head`, so that it can be sent again.

    Ports:
        beats, samples: Each is stored as a tag and its bytes, one a clock, and is then taken.
        enable: While it is low, records are taken but not stored.
        tail, head: The oldest byte that is still wanted, and the place of the next.
        overrun: It has been full. It drops all that follows, and so never stalls the core.
        address, byte: `byte` is the one at `address`, a clock late.
    """

    beats: stream.Interface
    samples: stream.Interface
    enable: Signal
    tail: Signal
    head: Signal
    overrun: Signal
    address: Signal
    byte: Signal

    def __init__(self) -> None:
        super().__init__(
            {
                "beats": In(stream.Signature(8 * BEAT_RECORD)),
                "samples": In(stream.Signature(signed(8 * SAMPLE_RECORD))),
                "enable": In(1),
                "tail": In(POINTER),
                "head": Out(POINTER),
                "overrun": Out(1),
                "address": In(POINTER),
                "byte": Out(8),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.ring = ring = Memory(shape=8, depth=OUTBOX_BYTES, init=[])
        write, read = ring.write_port(), ring.read_port()
        m.d.comb += [read.addr.eq(self.address), self.byte.eq(read.data)]

        index = Signal(range(BEAT_RECORD + 1))
        offered = Signal()
        m.d.sync += [offered.eq(0), write.en.eq(0), write.addr.eq(self.head)]
        with m.If(offered & ((self.head ^ self.tail) == OUTBOX_BYTES)):
            m.d.sync += self.overrun.eq(1)
        with m.Elif(offered & ~self.overrun):
            m.d.sync += [write.en.eq(1), self.head.eq(self.head + 1)]
        byte = Signal(8)
        m.d.sync += write.data.eq(byte)

        def record(name: str, tag: int, source: stream.Interface) -> None:
            """The record is read in place, and taken once its last byte is out."""
            content = Cat(Const(tag, 8), Value.cast(source.payload))
            with m.State(name):
                m.d.sync += [byte.eq(content.word_select(index, 8)), offered.eq(self.enable)]
                m.d.sync += index.eq(index + 1)
                with m.If(index == tag):
                    m.next = f"take {name}"
            with m.State(f"take {name}"):
                m.d.comb += source.ready.eq(1)
                m.next = "idle"

        with m.FSM():
            with m.State("idle"):
                m.d.sync += index.eq(0)
                with m.If(self.beats.valid):
                    m.next = "beat"
                with m.Elif(self.samples.valid):
                    m.next = "sample"
            record("beat", BEAT_RECORD, self.beats)
            record("sample", SAMPLE_RECORD, self.samples)
        return m

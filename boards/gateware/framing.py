"""Frames to and from bytes on the wire: the gateware of `protocol.frame` and `unframe`."""

from amaranth import Module, Mux, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.crc.catalog import CRC32_ISO_HDLC
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ...hdl.blocks.arithmetic import at_least
from ...hdl.detector import pulses
from ..protocol import CRC_BYTES, ESCAPE, FLAG, FLIP, INBOX_BYTES

BODY = stream.Signature(data.StructLayout({"byte": 8, "end": 1}))
"""A frame's bytes, and then an item that has `end` set and no byte."""

SHORTEST_BODY = 2


class Deframer(wiring.Component):
    """Stores a frame, and gives its body only if the CRC is right.

    Ports:
        i: Bytes from the line. Those that come while it gives a body are lost.
        o: The body, after the closing flag, at three clocks a byte.
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self) -> None:
        super().__init__({"i": In(pulses(8)), "o": Out(BODY)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.crc = crc = CRC32_ISO_HDLC(8).create()
        m.submodules.inbox = inbox = Memory(shape=8, depth=INBOX_BYTES, init=[])
        write, read = inbox.write_port(), inbox.read_port()
        length = Signal(range(INBOX_BYTES + 1))
        too_long = length[-1]
        escaped = Signal()
        intact = Signal()

        m.d.comb += [crc.data.eq(write.data), crc.valid.eq(write.en), write.addr.eq(length)]
        m.d.sync += [
            write.data.eq(self.i.payload ^ Mux(escaped, FLIP, 0)),
            write.en.eq(0),
            crc.start.eq(0),
            intact.eq(crc.match_detected),
            self.o.payload.byte.eq(read.data),
            self.o.payload.end.eq(length == CRC_BYTES),
        ]
        with m.If(self.i.valid):
            m.d.sync += escaped.eq(self.i.payload == ESCAPE)

        with m.FSM():
            with m.State("clear"):
                m.d.sync += [length.eq(0), read.addr.eq(0), crc.start.eq(1)]
                m.next = "receive"
            with m.State("receive"):
                with m.If(write.en):
                    m.d.sync += length.eq(length + 1)
                with m.If(self.i.valid & (self.i.payload == FLAG)):
                    m.next = "check"
                with m.Elif(self.i.valid & (self.i.payload != ESCAPE)):
                    m.d.sync += write.en.eq(~too_long)
            with m.State("check"):
                m.next = "clear"
                with m.If(intact & ~too_long & at_least(length, SHORTEST_BODY + CRC_BYTES)):
                    m.next = "address"
            with m.State("address"):
                m.next = "read"
            with m.State("read"):
                m.next = "give"
            with m.State("give"):
                m.d.comb += self.o.valid.eq(1)
                with m.If(self.o.ready):
                    m.d.sync += [read.addr.eq(read.addr + 1), length.eq(length - 1)]
                    m.next = "address"
                    with m.If(self.o.payload.end):
                        m.next = "clear"
        return m


class Framer(wiring.Component):
    """Puts a body between flags, with its CRC, and escapes the special bytes.

    Ports:
        i: A body. Its first item starts a frame, and its end closes it.
        o: Bytes for the line. It rests a clock after each, but not after an escape.
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self) -> None:
        super().__init__({"i": In(BODY), "o": Out(stream.Signature(8))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.crc = crc = CRC32_ISO_HDLC(8).create()
        byte = Signal(8)
        is_flag = Signal()
        crc_index = Signal(range(CRC_BYTES))

        # Flipping a special byte makes it an ordinary one, which goes out next.
        special = ~is_flag & byte.matches(FLAG, ESCAPE)
        m.d.comb += [self.o.payload.eq(Mux(special, ESCAPE, byte)), crc.data.eq(byte)]
        m.d.sync += [crc.valid.eq(0), crc.start.eq(0)]

        def send(value: object, *, flag: bool = False) -> None:
            m.d.sync += [byte.eq(value), is_flag.eq(flag), self.o.valid.eq(1)]

        with m.If(self.o.valid):
            with m.If(self.o.ready):
                m.d.sync += [byte.eq(byte ^ FLIP), self.o.valid.eq(special)]
        with m.Else(), m.FSM():
            with m.State("open"), m.If(self.i.valid):
                send(FLAG, flag=True)
                m.d.sync += crc.start.eq(1)
                m.next = "body"
            with m.State("body"):
                m.d.comb += self.i.ready.eq(1)
                with m.If(self.i.valid & self.i.payload.end):
                    m.next = "crc"
                with m.Elif(self.i.valid):
                    send(self.i.payload.byte)
                    m.d.sync += crc.valid.eq(1)
            with m.State("crc"):
                send(crc.crc.word_select(crc_index, 8))
                m.d.sync += crc_index.eq(crc_index + 1)
                with m.If(crc_index == CRC_BYTES - 1):
                    m.next = "close"
            with m.State("close"):
                send(FLAG, flag=True)
                m.next = "open"
        return m

"""The output register of a core that must never stall."""

from amaranth import Module
from amaranth.hdl import Assert, Cover, ShapeLike
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from .. import formal


class Holder(wiring.Component):
    """Holds one beat until it is taken, and drops any that come meanwhile.

    Ports:
        i: Beats. It is always ready.
        o: Each beat that found room, a clock later.
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, shape: ShapeLike) -> None:
        super().__init__({"i": In(stream.Signature(shape)), "o": Out(stream.Signature(shape))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        room = ~self.o.valid | self.o.ready
        m.d.comb += self.i.ready.eq(1)
        with m.If(room):
            m.d.sync += self.o.valid.eq(self.i.valid)
        with m.If(room & self.i.valid):
            m.d.sync += self.o.payload.eq(self.i.payload)

        if platform == formal.PLATFORM:
            formal.holds_until_taken(m, self.o)
            offered = formal.past(m, self.i.payload.as_value())
            with m.If(formal.past(m, self.i.valid & ~self.o.valid)):
                m.d.comb += Assert(self.o.valid & (self.o.payload.as_value() == offered))
            m.d.comb += Cover(self.i.valid & ~room)
        return m

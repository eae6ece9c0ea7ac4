"""A Wishbone B4 slave."""

from amaranth import Module, Signal
from amaranth.hdl import Assert, Cover
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...hdl import formal
from ..registers import WORD_BITS
from .access import ACCESS, INDEX_BITS


class Wishbone(wiring.Component):
    """Classic cycles of whole 32-bit words. The address counts words, as in LiteX.

    `ack_o` comes in the clock after the register is read or written.
    """

    title = "Wishbone"
    prefix, clock, reset, reset_level = "wb_", "wb_clk_i", "wb_rst_i", 1
    PORTS = wiring.Signature(
        {
            "cyc_i": In(1),
            "stb_i": In(1),
            "we_i": In(1),
            "adr_i": In(INDEX_BITS),
            "sel_i": In(WORD_BITS // 8),
            "dat_i": In(WORD_BITS),
            "dat_o": Out(WORD_BITS),
            "ack_o": Out(1),
        }
    )

    bus: wiring.PureInterface
    access: wiring.PureInterface

    def __init__(self) -> None:
        super().__init__({"bus": Out(self.PORTS), "access": Out(ACCESS)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bus, access = self.bus, self.access
        request = bus.cyc_i & bus.stb_i

        done = Signal()
        m.d.sync += done.eq(access.read | access.write & access.written)
        m.d.comb += [
            access.read.eq(request & ~done & ~bus.we_i),
            access.read_index.eq(bus.adr_i),
            access.write.eq(request & ~done & bus.we_i),
            access.write_index.eq(bus.adr_i),
            access.write_data.eq(bus.dat_i),
            access.write_lanes.eq(bus.sel_i),
            bus.dat_o.eq(access.read_data),
            bus.ack_o.eq(done & request),  # a master may give a cycle up
        ]

        if platform == formal.PLATFORM:
            self._state_properties(m)
        return m

    def _state_properties(self, m: Module) -> None:
        bus, access = self.bus, self.access
        request = bus.cyc_i & bus.stb_i
        served = formal.past(m, access.read | access.write & access.written)
        m.d.comb += [
            # Each request reaches the registers once, and is acknowledged in the very next clock.
            Assert(bus.ack_o == request & served),
            Assert(access.read + access.write == request & ~served),
            Assert(~bus.ack_o | formal.past(m, request & ~bus.ack_o)),
            Cover(bus.ack_o & formal.past(m, bus.ack_o, 2)),
            Cover(bus.ack_o & formal.past(m, access.write & ~access.written, 2)),
        ]

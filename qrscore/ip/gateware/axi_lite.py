"""An AXI4-Lite subordinate."""

from amaranth import Module, Signal
from amaranth.hdl import Assert, Assume, Cover
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...hdl import formal
from ..registers import ADDRESS_BITS, WORD_BITS
from .access import ACCESS, read_data_is_held


class AxiLite(wiring.Component):
    """One read and one write at a time, independent of each other. Every response is OKAY.

    A read's data is valid in the clock after its address is taken. A write's address and data are
    taken together, in the clock after the register is written, and its response follows. So nothing
    is buffered here, and no output depends on an input within a clock, as AXI requires.
    """

    title = "AXI4-Lite"
    prefix, clock, reset, reset_level = "s_axi_", "aclk", "aresetn", 0
    PORTS = wiring.Signature(
        {
            "awaddr": In(ADDRESS_BITS),
            "awvalid": In(1),
            "awready": Out(1),
            "wdata": In(WORD_BITS),
            "wstrb": In(WORD_BITS // 8),
            "wvalid": In(1),
            "wready": Out(1),
            "bresp": Out(2),
            "bvalid": Out(1),
            "bready": In(1),
            "araddr": In(ADDRESS_BITS),
            "arvalid": In(1),
            "arready": Out(1),
            "rdata": Out(WORD_BITS),
            "rresp": Out(2),
            "rvalid": Out(1),
            "rready": In(1),
        }
    )

    bus: wiring.PureInterface
    access: wiring.PureInterface

    def __init__(self) -> None:
        super().__init__({"bus": Out(self.PORTS), "access": Out(ACCESS)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bus, access = self.bus, self.access

        m.d.comb += [
            bus.arready.eq(~bus.rvalid),
            access.read.eq(bus.arvalid & bus.arready),
            access.read_index.eq(bus.araddr[2:]),
            bus.rdata.eq(access.read_data),
            bus.rresp.eq(0),
        ]
        m.d.sync += bus.rvalid.eq(access.read | bus.rvalid & ~bus.rready)

        written = Signal()
        m.d.comb += [
            access.write.eq(bus.awvalid & bus.wvalid & ~written & ~bus.bvalid),
            access.write_index.eq(bus.awaddr[2:]),
            access.write_data.eq(bus.wdata),
            access.write_lanes.eq(bus.wstrb),
            bus.awready.eq(written),
            bus.wready.eq(written),
            bus.bresp.eq(0),
        ]
        m.d.sync += [
            written.eq(access.write & access.written),
            bus.bvalid.eq(written | bus.bvalid & ~bus.bready),
        ]

        if platform == formal.PLATFORM:
            self._state_properties(m)
        return m

    def _state_properties(self, m: Module) -> None:
        bus, access = self.bus, self.access
        channels = {
            name: (getattr(bus, f"{name}valid"), getattr(bus, f"{name}ready"))
            for name in ("aw", "w", "b", "ar", "r")
        }
        moved = {name: valid & ready for name, (valid, ready) in channels.items()}
        waited = {name: formal.past(m, valid & ~ready) for name, (valid, ready) in channels.items()}

        # Neither side withdraws what it has offered.
        for name, (valid, _) in channels.items():
            rule = Assert if name in ("b", "r") else Assume
            m.d.comb += rule(valid | ~waited[name])
        m.d.comb += Assume(read_data_is_held(m, access))
        m.d.comb += Assert(~waited["r"] | (bus.rdata == formal.past(m, bus.rdata)))

        # Each request reaches the registers once, and has one response in the very next clock.
        stored = formal.past(m, access.write & access.written)
        m.d.comb += [
            Assert(moved["ar"] == access.read),
            Assert(bus.rvalid == formal.past(m, moved["ar"]) + waited["r"]),
            Assert((moved["aw"] == stored) & (moved["w"] == stored)),
            Assert(bus.bvalid == formal.past(m, moved["w"]) + waited["b"]),
            Assert(~(stored & bus.bvalid)),
        ]
        # Nothing holds a request up but an earlier one.
        m.d.comb += [
            Assert(bus.arready | bus.rvalid),
            Assert(~(bus.awvalid & bus.wvalid) | access.write | stored | bus.bvalid),
        ]
        m.d.comb += [Cover(moved[name] & waited[name]) for name in channels]

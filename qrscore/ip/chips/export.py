"""A chip's reader as IP for someone else's design."""

from importlib.metadata import version

from amaranth import ClockDomain, DomainRenamer, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...hdl.verilog import to_verilog
from ...support.errors import InputError
from ..gateware.pins import join_pins
from ..templates import render
from .chip import Chip, Status
from .reader import STATUS_BITS, Reader, pins
from .spi import SCLK_HZ, SLOWEST_CLOCK_HZ

FASTEST_CLOCK_HZ = 500_000_000


class AxisReader(wiring.Component):
    """A reader behind the AXI4-Stream port that fits a core's input."""

    aclk: Signal
    aresetn: Signal
    m_axis_tdata: Signal
    m_axis_tvalid: Signal
    m_axis_tready: Signal
    status: Signal

    def __init__(self, chip: Chip, clock_hz: int) -> None:
        self._reader, self._pins = Reader(chip, clock_hz), pins(chip)
        ports = {
            "aclk": In(1),
            "aresetn": In(1),
            "m_axis_tdata": Out(-(-chip.width // 8) * 8),
            "m_axis_tvalid": Out(1),
            "m_axis_tready": In(1),
            "status": Out(STATUS_BITS),
        }
        super().__init__(ports | self._pins)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.domains.axis = domain = ClockDomain(local=True)
        domain.clk.name, domain.rst.name = "clk", "rst"
        m.submodules.reader = DomainRenamer("axis")(reader := self._reader)
        m.d.comb += [
            domain.clk.eq(self.aclk),
            domain.rst.eq(~self.aresetn),
            self.m_axis_tdata.eq(reader.o.payload),
            self.m_axis_tvalid.eq(reader.o.valid),
            reader.o.ready.eq(self.m_axis_tready),
            self.status.eq(reader.status),
        ]
        join_pins(m, self._pins, self, reader)
        return m


def reader_files(chip: Chip, clock_mhz: float) -> dict[str, str]:
    """The text of the reader's Verilog and of its data sheet, by name."""
    if not SLOWEST_CLOCK_HZ <= clock_mhz * 1e6 <= FASTEST_CLOCK_HZ:
        limits = f"from {SLOWEST_CLOCK_HZ / 1e6:g} to {FASTEST_CLOCK_HZ / 1e6:g}"
        raise InputError(f"--clock-mhz must be {limits}, not {clock_mhz:g}")
    top, reader = f"qrscore_{chip.name}", AxisReader(chip, round(clock_mhz * 1e6))
    values = {"chip": chip, "top": top, "clock_mhz": clock_mhz, "release": version("qrscore")}
    sheet = render("reader.md", **values, pins=pins(chip), statuses=Status, sclk_hz=SCLK_HZ)
    return {
        f"{top}.v": render("reader.v", **values, verilog=to_verilog(reader, top)),
        f"{top}.md": sheet,
    }

"""A core behind AXI4-Stream ports, and its Verilog."""

from amaranth import ClockDomain, DomainRenamer, Module, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..golden.beat import BEAT_BITS, FIELDS
from ..golden.params import CoreParams
from .core import Core, trigger_port
from .verilog import to_verilog

TDATA = data.FlexibleLayout(BEAT_BITS, {f.name: data.Field(f.width, f.offset) for f in FIELDS})
"""A beat on `m_axis_tdata`."""


def module_name(params: CoreParams) -> str:
    return f"qrscore_{params.name.replace('-', '_')}"


def sample_bits(params: CoreParams) -> int:
    """The width of `s_axis_tdata`, which is whole bytes."""
    return -(-params.width // 8) * 8


def stream_ports(params: CoreParams) -> dict[str, wiring.Member]:
    """The ports of an exported core."""
    return {
        "aclk": In(1),
        "aresetn": In(1),
        "s_axis_tdata": In(sample_bits(params)),
        "s_axis_tvalid": In(1),
        "s_axis_tready": Out(1),
        "m_axis_tdata": Out(TDATA.size),
        "m_axis_tvalid": Out(1),
        "m_axis_tready": In(1),
    }


class AxisCore(wiring.Component):
    """Puts a core behind AXI4-Stream ports, which add no delay.

    Ports:
        aclk, aresetn: The clock, and a synchronous reset that is active low.
        s_axis: Samples. `tdata` is whole bytes, and bits above the sample are ignored.
        m_axis: One word for each beat.
        trigger: Only in the core of that name. A pulse at each R wave.
    """

    aclk: Signal
    aresetn: Signal
    s_axis_tdata: Signal
    s_axis_tvalid: Signal
    s_axis_tready: Signal
    m_axis_tdata: Signal
    m_axis_tvalid: Signal
    m_axis_tready: Signal
    trigger: Signal

    def __init__(self, params: CoreParams, *, probes: bool = False) -> None:
        """With `probes`, each stage is also brought out, as `tap_<stage>`, with `tap_valid`."""
        self.core = core = Core(params)
        taps = {stage.name: core.taps[stage.name] for stage in params.stages}
        self._probes = {"valid": core.taps_valid, **taps} if probes else {}
        tap_ports = {f"tap_{name}": Out(1 if name == "valid" else 32) for name in self._probes}
        super().__init__(stream_ports(params) | trigger_port(params) | tap_ports)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # A domain of its own, so that it can be used inside a design that has a `sync`.
        m.domains.axis = domain = ClockDomain(local=True)
        domain.clk.name, domain.rst.name = "clk", "rst"
        m.submodules.core = DomainRenamer("axis")(core := self.core)
        beat = TDATA(self.m_axis_tdata)
        m.d.comb += [
            domain.clk.eq(self.aclk),
            domain.rst.eq(~self.aresetn),
            core.i.payload.eq(self.s_axis_tdata),
            core.i.valid.eq(self.s_axis_tvalid),
            # A source on another reset must not think that a sample was taken.
            self.s_axis_tready.eq(core.i.ready & self.aresetn),
            *(beat[name].eq(core.o.payload[name]) for name, _ in core.o.payload.shape()),
            self.m_axis_tvalid.eq(core.o.valid),
            core.o.ready.eq(self.m_axis_tready),
            *(getattr(self, f"tap_{name}").eq(tap) for name, tap in self._probes.items()),
        ]
        if core.params.triggers:
            m.d.comb += self.trigger.eq(core.trigger)
        return m

    def verilog(self) -> str:
        return to_verilog(self, module_name(self.core.params))

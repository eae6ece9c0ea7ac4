"""An exported core behind a processor's bus, and the Verilog of that wrapper."""

from amaranth import ClockDomain, Instance, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...golden.params import CoreParams
from ...hdl.axis import module_name, stream_ports
from ...hdl.core import trigger_port
from ...hdl.verilog import to_verilog
from .axi_lite import AxiLite
from .peripheral import Peripheral
from .wishbone import Wishbone

BUSES = {"axi-lite": AxiLite, "wishbone": Wishbone}


class BusTop(wiring.Component):
    """The bus with its clock and synchronous reset, the core's `s_axis` ports, `irq`, and any
    `trigger` that the core has.

    The core is an instance of the module that `export` writes anyway, so the wrapper works as well
    around an edited or a user's own one.
    """

    s_axis_tdata: Signal
    s_axis_tvalid: Signal
    s_axis_tready: Signal
    irq: Signal

    def __init__(self, params: CoreParams, bus: str) -> None:
        self._params, self.kind = params, BUSES[bus]
        self.name = f"{module_name(params)}_{bus.replace('-', '_')}"
        kind, core_ports = self.kind, stream_ports(params).items()
        super().__init__(
            {
                kind.clock: In(1),
                kind.reset: In(1),
                **{kind.prefix + name: port for name, port in kind.PORTS.members.items()},
                **{name: port for name, port in core_ports if name.startswith("s_axis")},
                "irq": Out(1),
                **trigger_port(params),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        kind = self.kind
        m.domains.sync = domain = ClockDomain()
        reset = getattr(self, kind.reset)
        m.d.comb += [
            domain.clk.eq(getattr(self, kind.clock)),
            domain.rst.eq(reset if kind.reset_level else ~reset),
        ]

        m.submodules.bus = bridge = kind()
        m.submodules.registers = registers = Peripheral(self._params)
        wiring.connect(m, bridge.access, registers.access)
        for name, port in kind.PORTS.members.items():
            outer, inner = getattr(self, kind.prefix + name), getattr(bridge.bus, name)
            m.d.comb += inner.eq(outer) if port.flow == In else outer.eq(inner)
        m.d.comb += [
            registers.external.payload.eq(self.s_axis_tdata),
            registers.external.valid.eq(self.s_axis_tvalid),
            self.s_axis_tready.eq(registers.external.ready),
            self.irq.eq(registers.irq),
        ]

        m.submodules.core = Instance(
            module_name(self._params),
            i_aclk=domain.clk,
            i_aresetn=~(domain.rst | registers.core_reset),
            i_s_axis_tdata=registers.samples.payload,
            i_s_axis_tvalid=registers.samples.valid,
            o_s_axis_tready=registers.samples.ready,
            o_m_axis_tdata=registers.beats.payload.as_value(),
            o_m_axis_tvalid=registers.beats.valid,
            i_m_axis_tready=registers.beats.ready,
            **{f"o_{name}": getattr(self, name) for name in trigger_port(self._params)},
        )
        return m

    def verilog(self) -> str:
        return to_verilog(self, self.name)

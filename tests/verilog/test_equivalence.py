"""Our Verilog is proved equal to Amaranth's netlist, for each core and so for each block in it."""

import inspect
import pkgutil
import re
from functools import partial
from importlib import import_module

import pytest
from amaranth.hdl import Const, Fragment, Module, Value
from amaranth.lib import wiring

from qrscore.boards.gateware.converters import Heartbeat
from qrscore.boards.gateware.top import Top
from qrscore.boards.protocol import Identity
from qrscore.hdl.axis import AxisCore
from qrscore.hdl.blocks.delay import Delay
from qrscore.hdl.registry import CORES, parameters
from qrscore.hdl.verilog import to_verilog
from qrscore.ip.gateware.peripheral import Peripheral
from qrscore.ip.gateware.top import BUSES
from qrscore.ip.registers import REGISTERS
from verilog.equivalence import differences

ONLY_SIMULATED = {"Xadc", "BusTop"}  # each holds an instance of a module that is not its own


class Bare(wiring.Component):
    """A block without the ports that are constants, which a top level cannot have."""

    def __init__(self, block):
        self._block, members = block, block.signature.flatten(block)
        self._ports = {
            "_".join(path): (member.flow, Value.cast(value))
            for path, member, value in members
            if not isinstance(value, Const)
        }
        super().__init__({name: flow(len(inner)) for name, (flow, inner) in self._ports.items()})

    def elaborate(self, platform):
        m = Module()
        m.submodules.block = self._block
        for name, (flow, inner) in self._ports.items():
            outer = getattr(self, name)
            m.d.comb += inner.eq(outer) if flow == wiring.In else outer.eq(inner)
        return m


def core(name, **settings):
    return AxisCore(parameters(name, settings))


BOARD = {"rate": 250, "least_height": 0.3}  # for the rate adapter and the height gate
DESIGNS = {name: partial(core, name) for name in CORES}
DESIGNS |= {
    f"{name} with classes": partial(core, name, classes=True)
    for name in CORES
    if hasattr(parameters(name), "classes")
}
DESIGNS |= {
    "board": lambda: Top(Identity(parameters("swt", BOARD), "ad1"), 12_000_000),
    "heartbeat": partial(Heartbeat, 12_000_000),
    "registers": lambda: Bare(Peripheral(parameters())),
    **BUSES,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", DESIGNS)
def test_it_equals_amaranths_netlist(name, tmp_path):
    unproved, compared = differences(DESIGNS[name], tmp_path)
    assert unproved == [] and compared > 20


def test_every_block_is_in_a_design_that_is_proved():
    def kinds(fragment):
        for origin in fragment.origins or ():
            yield from type(origin).__mro__
        for child, *_ in fragment.subfragments:
            yield from kinds(child)

    proved = {kind for make in DESIGNS.values() for kind in kinds(Fragment.get(make(), None))}
    blocks = {
        kind
        for package in ("qrscore.hdl", "qrscore.boards.gateware", "qrscore.ip.gateware")
        for found in pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
        for _, kind in inspect.getmembers(import_module(found.name), inspect.isclass)
        if issubclass(kind, wiring.Component) and kind.__module__ == found.name
    }
    assert {kind.__name__ for kind in blocks - proved} == ONLY_SIMULATED


@pytest.mark.slow
@pytest.mark.parametrize("name", [*CORES, *BUSES])
def test_every_module_memory_and_state_is_explained(name):
    verilog = to_verilog(DESIGNS[name](), "top")
    declared = r"module \w+|.* \[0:\d+\];| *(?!default)[A-Z_]+:"
    assert re.findall(rf"(?m)^(?! *//).*\n((?:{declared})(?!.*//).*)", verilog) == []


def test_the_registers_are_read_in_one_case():
    verilog = to_verilog(DESIGNS["registers"](), "top")
    readable = [register.name.upper() for register in REGISTERS if "read" in register.access]
    assert re.findall(r"(\w+): \w*read_data <=", verilog) == [*readable, "default"]


def test_a_small_block_is_proved(tmp_path):
    assert differences(lambda: Delay(4, 100), tmp_path)[0] == []


@pytest.mark.parametrize(
    "before, after",
    [(" + ", " - "), ("'d0;\n", "'d1;\n"), ("posedge", "negedge"), ("if (rst)", "if (1'b0)")],
)
def test_a_planted_fault_is_not_proved(before, after, tmp_path):
    def edit(verilog):
        assert before in verilog
        return verilog.replace(before, after, 1)

    assert differences(lambda: Delay(4, 100), tmp_path, edit)[0]

"""Our Verilog is proved equal to Amaranth's netlist, for each core and so for each block in it."""

import inspect
import pkgutil
from dataclasses import asdict
from functools import partial
from importlib import import_module

import pytest
from amaranth.hdl import Fragment
from amaranth.lib import wiring

from qrscore.boards.gateware.converters import Heartbeat
from qrscore.boards.gateware.top import Top
from qrscore.boards.protocol import Identity
from qrscore.hdl.axis import AxisCore
from qrscore.hdl.blocks.delay import Delay
from qrscore.hdl.registry import CORES, parameters
from verilog.equivalence import differences

ONLY_SIMULATED = {"Xadc"}  # it holds a vendor's cell


def core(name, settings):
    return AxisCore(parameters(name, settings))


def switched_on(name):
    """The switches of a core that are its own and are off, as they may bring further blocks."""
    values = asdict(parameters(name))
    return {
        key: True for key, value in values.items() if value is False and key != "noise_detector"
    }


DESIGNS = {name: partial(core, name, switched_on(name)) for name in CORES}
DESIGNS["board"] = lambda: Top(Identity(parameters("swt", {"rate": 250}), "ad1"), 12_000_000)
DESIGNS["heartbeat"] = lambda: Heartbeat(10**6)


@pytest.mark.slow
@pytest.mark.parametrize("name", DESIGNS)
def test_it_equals_amaranths_netlist(name, tmp_path):
    unproved, compared = differences(DESIGNS[name], tmp_path)
    assert unproved == [] and compared > 100


def test_every_block_is_in_a_design_that_is_proved():
    def kinds(fragment):
        for origin in fragment.origins or ():
            yield from type(origin).__mro__
        for child, *_ in fragment.subfragments:
            yield from kinds(child)

    proved = {kind for make in DESIGNS.values() for kind in kinds(Fragment.get(make(), None))}
    blocks = {
        kind
        for package in ("qrscore.hdl", "qrscore.boards.gateware")
        for found in pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
        for _, kind in inspect.getmembers(import_module(found.name), inspect.isclass)
        if issubclass(kind, wiring.Component) and kind.__module__ == found.name
    }
    assert {kind.__name__ for kind in blocks - proved} == ONLY_SIMULATED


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

"""Runs SymbiYosys on the properties that the blocks state. Every proof is by k-induction.

No input is constrained, reset included. Each proof comes with its cover statements, and planted
faults show that the proofs can fail.
"""

from dataclasses import dataclass, replace

import pytest
from amaranth import Module, Signal
from amaranth.asserts import AnySeq

from qrscore.golden.blocks.picker import PickerSpec
from qrscore.golden.params import CoreParams
from qrscore.hdl import registry
from qrscore.hdl.blocks.adapter import Adapter
from qrscore.hdl.blocks.guard import Guard
from qrscore.hdl.blocks.holder import Holder
from qrscore.hdl.blocks.picker import Picker
from qrscore.hdl.blocks.reporter import Reporter, beat_layout
from qrscore.hdl.core import Core
from qrscore.hdl.detector import Detector
from qrscore.hdl.registry import parameters

pytestmark = pytest.mark.slow

# Covers then start from any state that meets the assertions, not from reset.
FROM_ANY_STATE = "setattr -unset init\nchformal -assert2assume"


class AnyDetector(Detector):
    """Gives any mark, at any time up to `cycles`, and is ready whenever it likes."""

    cycles = 3

    def __init__(self, params):
        super().__init__()
        self.taps, self.age = {}, Signal(range(self.cycles + 1))

    def elaborate(self, platform):
        m, age = Module(), self.age
        m.d.comb += [
            self.i.ready.eq(AnySeq(1)),
            self.o.payload.eq(AnySeq(4)),
            self.o.valid.eq((age == self.cycles) | (age != 0) & AnySeq(1)),
        ]
        with m.If(self.o.valid):
            m.d.sync += age.eq(0)
        with m.Elif(self.i.valid & self.i.ready | (age != 0)):
            m.d.sync += age.eq(age + 1)
        return m


@dataclass(frozen=True, kw_only=True)
class AnyParams(CoreParams):
    detector_delay = 0
    detector_stages = ()
    detector = None


@pytest.fixture
def shell(monkeypatch):
    """The shell around any detector at all: what holds for it holds for every core."""
    monkeypatch.setattr(registry, "detector", AnyDetector)
    return lambda **settings: Core(AnyParams(**settings))


def short(spec):
    """A reporter whose first beats come within a few clocks, for covers from reset."""
    return replace(spec, delay=spec.step, refractory=3, shortest=4)


BLOCKS = {
    "guard": lambda: Guard(parameters().guard),
    "adapter": lambda: Adapter(parameters(settings={"rate": 480}).adapter),
    "holder": lambda: Holder(beat_layout(parameters().reporter)),
    "picker": lambda: Picker(PickerSpec(width=12, hold=8, decay=2)),
    "reporter": lambda: Reporter(short(parameters().reporter)),
    "reporter at 250 Hz": lambda: Reporter(short(parameters(settings={"rate": 250}).reporter)),
}


@pytest.mark.parametrize("name", BLOCKS)
def test_block(sby, name):
    assert sby(BLOCKS[name](), "prove", 5) == "PASS"
    assert sby(BLOCKS[name](), "cover", 30) == "PASS"


def test_shell_around_any_detector(sby, shell):
    assert sby(shell(), "prove", 5) == "PASS"
    assert sby(shell(), "cover", 5, FROM_ANY_STATE) == "PASS"


def test_swt(sby):
    assert sby(Core(parameters("swt")), "prove", 8) == "PASS"
    assert sby(Core(parameters("swt")), "cover", 5, FROM_ANY_STATE) == "PASS"


def test_a_promise_of_fewer_clocks_is_refuted(sby, shell):
    core = shell()
    core.cycles -= 2  # the last clock is needed only after a beat, far from reset
    assert sby(core, "bmc", 10) == "FAIL"


def test_a_reporter_that_ignores_the_refractory_period_is_refuted(sby, monkeypatch):
    monkeypatch.setattr("qrscore.hdl.blocks.reporter.at_least", lambda value, limit: value > 0)
    assert sby(BLOCKS["reporter"](), "bmc", 12) == "FAIL"

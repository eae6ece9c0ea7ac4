"""A core that waits for a sample switches nothing."""

import numpy as np
import pytest
from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from qrscore.bench import activity
from qrscore.hdl.registry import CORES, DEFAULT_CORE, parameters

# With every block that a setting can add, so that one build covers the most.
OPTIONS = {"noise_detector": "on", "least_height": 0.15, "rate": 250, "encoding": "unsigned"}


@pytest.mark.parametrize(
    "core", [pytest.param(c, marks=[pytest.mark.slow] * (c != DEFAULT_CORE)) for c in CORES]
)
def test_no_register_changes_and_no_ram_is_enabled(core):
    params = parameters(core, OPTIONS if core == DEFAULT_CORE else {})
    if hasattr(params, "classes"):
        params = params.with_settings({"classes": "on"})
    found = activity.on_synthetic_ecg(params, 3 + params.latency / params.rate)
    assert found.beats >= 3
    assert found.toggles_per_sample > 0
    assert (found.toggles_per_idle_clock, found.enables_per_idle_clock) == (0, 0)


class Restless(wiring.Component):
    """Has one bit that always toggles, one that follows the data, and a port that always reads."""

    i: In(stream.Signature(8))
    o: Out(stream.Signature(1))

    cycles, startup = 1, 0

    def elaborate(self, platform):
        m = Module()
        m.submodules.ram = ram = Memory(shape=8, depth=2, init=[])
        ram.read_port()
        blinks, follows = Signal(), Signal()
        m.d.sync += [blinks.eq(~blinks), follows.eq(self.i.payload)]
        m.d.comb += [self.i.ready.eq(1), ram.write_port().en.eq(self.i.valid)]
        return m


def test_a_restless_core_would_show():
    found = activity.measure(Restless(), np.zeros(10, np.int32))
    assert (found.toggles_per_idle_clock, found.enables_per_idle_clock) == (2, 1)
    assert found.enables_per_sample == 1 + (2 + activity.SETTLING_CLOCKS)

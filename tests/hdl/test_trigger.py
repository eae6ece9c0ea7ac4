"""`trigger`'s own blocks, and what the shell does for it."""

import numpy as np
import pytest
from amaranth import Module, Signal
from amaranth.sim import Simulator

from qrscore.boards.gateware.top import Top
from qrscore.boards.protocol import Identity
from qrscore.golden.cores.trigger import lock_out, pulse
from qrscore.hdl import registry
from qrscore.hdl.core import Core
from qrscore.hdl.cores.trigger.lock_out import LockOut
from qrscore.hdl.cores.trigger.pulse import Pulser
from qrscore.hdl.detector import Detector


def simulate(block, bench):
    simulator = Simulator(block)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()


def stepped(block, inputs, outputs):
    """Each output after each step, from a column of values for each input."""
    seen = []

    async def bench(ctx):
        for values in zip(*inputs.values(), strict=True):
            for name, value in zip(inputs, values, strict=True):
                ctx.set(getattr(block, name), int(value))
            for step in (1, 0):
                ctx.set(block.step, step)
                await ctx.tick()
            seen.append([ctx.get(getattr(block, name)) for name in outputs])

    simulate(block, bench)
    return np.transpose(seen)


@pytest.mark.parametrize("length", [18, 72])
def test_the_lock_out_equals_its_model(length):
    rng = np.random.default_rng(0)
    score = np.repeat(rng.integers(0, 3, 400), rng.integers(1, 14, 400))
    high, sure = score > 0, score > 1
    model, cuts = lock_out.LockOut(length), range(37, len(score), 37)
    expected = np.hstack([*map(model.process, np.split(high, cuts), np.split(sure, cuts))])
    seen = stepped(LockOut(length), {"high": high, "sure": sure}, ["fires", "gap"])
    np.testing.assert_array_equal(seen, expected)
    assert seen.sum(axis=1).min() > 5


@pytest.mark.parametrize(("width", "delay", "low"), [(4, 0, False), (9, 30, True), (8, 200, False)])
def test_a_pulse_has_its_width_delay_and_level(width, delay, low):
    spec, beats = pulse.PulseSpec(width, delay, low), np.isin(np.arange(300), [0, 20, 65])
    expected = np.full(300, low)
    for start in np.flatnonzero(beats) + delay:
        expected[start : start + width] = not low
    np.testing.assert_array_equal(stepped(Pulser(spec), {"i": beats}, ["o"])[0], expected)
    np.testing.assert_array_equal(pulse.Pulser(spec).process(beats), expected)


class Metronome(Detector):
    """Stands in for the network, which is slow to simulate. It fires at every 80th sample."""

    cycles = 1

    def __init__(self, params):
        super().__init__()
        self.taps = {stage.name: Signal() for stage in params.detector_stages}

    def elaborate(self, platform):
        m, count = Module(), Signal(range(80))
        m.d.comb += [self.i.ready.eq(1), self.o.payload.beat.eq(self.taps["trigger"])]
        m.d.sync += self.o.valid.eq(self.i.valid)
        with m.If(self.i.valid):
            m.d.sync += [count.eq((count + 1) % 80), self.taps["trigger"].eq(count == 79)]
        return m


@pytest.fixture
def params(monkeypatch):
    monkeypatch.setattr(registry, "detector", Metronome)
    return registry.parameters("trigger")


def test_a_waiting_beat_stalls_nothing_and_later_ones_are_dropped(params):
    core, pulses, beats = Core(params), [], []

    async def bench(ctx):
        for sample in range(410):
            ctx.set(core.o.ready, sample >= 280)
            assert ctx.get(core.i.ready)
            for clock in range(core.cycles):
                ctx.set(core.i.valid, clock == 0)
                if ctx.get(core.o.valid & core.o.ready):
                    beats.append((ctx.get(core.o.payload.sample), ctx.get(core.o.payload.rr)))
                await ctx.tick()
            pulses.extend([sample] * ctx.get(core.trigger))

    simulate(core, bench)
    assert pulses == [79, 159, 239, 319, 399]
    assert beats == [(79 - params.latency, 0), *((n - params.latency, 80) for n in (319, 399))]


def test_the_pulse_reaches_a_board_s_pin(params):
    board, levels = Top(Identity(params, "test"), 2_000_000), []
    stage = board._controller._core.core.taps["trigger"]

    async def bench(ctx):
        for level in (1, 0):
            ctx.set(stage, level)
            levels.append(ctx.get(board.trigger))

    simulator = Simulator(board)
    simulator.add_testbench(bench)
    simulator.run()
    assert levels == [1, 0]

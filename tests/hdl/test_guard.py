from dataclasses import replace

import numpy as np
import pytest
from amaranth.sim import Simulator

from qrscore.ecg.simulator import Sketch
from qrscore.golden.blocks import guard as model
from qrscore.hdl.blocks.guard import Guard
from qrscore.hdl.registry import parameters


def faults(spec, run):
    """Short stretches of each fault, pacing pulses, then a climb to both limits of the ECG."""
    rng, edge = np.random.default_rng(0), 1 << (spec.jump_width + 2)
    parts = []
    for _ in range(12):
        spikes = rng.integers(-4 * edge, 4 * edge, 40) * (rng.random(40) < 0.15)
        ripple = rng.integers(0, 3, run + rng.integers(-3, 9)) * rng.integers(2)
        ramp = np.linspace(0, rng.integers(-3, 4) * edge, rng.choice([2, 30]))
        dropout = np.full(rng.integers(6), spec.missing)
        parts += [spikes, ramp, ramp[-1] + ripple, dropout]
    sketch, starts = Sketch(2, 360), np.arange(0.4, 1.9, 0.3003)
    sketch.pulses(starts, 0.001, 3)
    sketch.pulses(starts[::2], 0.002, -300)
    sketch.tails(starts[1:3] + 0.001, 0.03, -0.4)
    parts.append(np.rint(sketch.recorded(100, 4) * edge))
    climb = np.arange(300) * (1 << (spec.steep_width - 2)) % -spec.missing
    return (
        np.concatenate([*parts, climb, -climb]).clip(spec.missing, ~spec.missing).astype(np.int32)
    )


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"deglitch": False, "leak": False},
        {"rate": 128, "width": 12},
        {"rate": 1000, "width": 24, "microvolts": 0.286},
    ],
    ids=["default", "lean", "128 Hz", "1000 Hz"],
)
@pytest.mark.parametrize("looks_ahead", [True, False], ids=["looking ahead", "at once"])
def test_ecg_and_gaps_equal_the_model(settings, looks_ahead):
    spec = replace(parameters(settings=settings).guard, looks_ahead=looks_ahead)
    samples, guard, seen = faults(spec, spec.rail.run if spec.rail else 9), Guard(spec), []

    async def bench(context):
        context.set(guard.i.valid, 1)
        context.set(guard.o.ready, 1)
        for sample in samples.tolist():
            context.set(guard.i.payload, sample)
            await context.tick()
            seen.append((context.get(guard.o.payload.ecg), context.get(guard.o.payload.gap)))
            await context.tick()

    simulator = Simulator(guard)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()

    golden = model.Guard(spec)
    cuts = np.unique(np.random.default_rng(1).integers(1, len(samples), 200))
    expected = np.hstack([golden.process(block) for block in np.split(samples, cuts)])
    np.testing.assert_array_equal(np.transpose(seen), expected)

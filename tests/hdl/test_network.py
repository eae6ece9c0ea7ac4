"""The folded networks against plain arithmetic, with weights that training would never give."""

import numpy as np
from amaranth.sim import Simulator

from qrscore.golden.blocks.network import Layer, Network, dense, format_weights
from qrscore.golden.blocks.network_model import NetworkModel
from qrscore.hdl.blocks.multiplier import Multiplier
from qrscore.hdl.blocks.network import Networks


def simulate(block, bench):
    simulator = Simulator(block)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()


def test_the_multiplier_is_right_for_every_digit_pattern():
    block, products = Multiplier(), []
    pairs = [(a, b) for a in range(-128, 128) for b in (-128, -77, -1, 0, 1, 85, 127)]

    async def bench(ctx):
        for a, b in pairs + [(0, 0)] * (block.delay - 1):
            ctx.set(block.a, a)
            ctx.set(block.b, b)
            await ctx.tick()
            products.append(ctx.get(block.o))

    simulate(block, bench)
    assert products[block.delay - 1 :] == [a * b for a, b in pairs]


def test_a_front_and_two_dense_networks_share_the_engine(tmp_path):
    rng = np.random.default_rng(0)

    def network(name, layers):
        weights = tuple(rng.integers(-25, 36, layer.shape) for layer in layers)
        weights[-1][:, 0] //= 8  # so that the outputs lie on both sides of zero
        (tmp_path / name).write_text(format_weights(weights))
        return Network(layers, tmp_path / name)

    front = network("front", (Layer(3, 8, 3, folded=True), Layer(8, 8, 2, 3), Layer(8, 1)))
    first, second = network("first", dense(8 + 2, 9, 2)), network("second", dense(7, 1))
    frames, given = rng.integers(-60, 60, (24, 3)), rng.integers(-60, 60, (24, 2 + 7))
    judged = np.arange(24) % 3 > 0
    block, proposals, scores, closes = Networks((first, second), front), [], [], []

    async def job(ctx, inputs, cycles):
        await ctx.tick().repeat(3)
        for value in inputs.tolist():
            ctx.set(block.i.valid, 1)
            ctx.set(block.i.payload, value)
            await ctx.tick()
        ctx.set(block.i.valid, 0)
        await ctx.tick().repeat(cycles - 1)
        assert ctx.get(block.o.valid)
        return list(ctx.get(block.o.payload))

    async def bench(ctx):
        await ctx.tick().repeat(block.startup)
        assert ctx.get(block.ready)
        for frame, inputs, wanted in zip(frames, given, judged, strict=True):
            proposals.append((await job(ctx, frame, block.front_cycles))[-1])
            if wanted:
                scores.append(await job(ctx, inputs, block.cycles))
                closes.append(ctx.get(block.close[-1]))
            else:
                await ctx.tick().repeat(3)
                ctx.set(block.skip, 1)
                await ctx.tick()
                ctx.set(block.skip, 0)

    def run(net, inputs):
        return NetworkModel(net.layers, net.weights()).process(inputs)

    simulate(block, bench)
    *_, hidden, output = run(front, frames)
    with_context = np.hstack([np.roll(hidden, 1, axis=0), given[:, :2]])
    expected = np.hstack([run(first, with_context)[-1], run(second, given[:, 2:])[-1]])
    assert proposals == output[:, 0].tolist()
    assert scores == expected[judged].tolist()
    assert len(set(proposals)) > 10

    bias, *weights = second.weights()[0][0]
    sums = (256 * bias + given[judged, 2:] @ weights) // 64
    assert closes == ((sums >= -32) & (sums < 32)).tolist()
    assert set(closes) == {0, 1}

import random
from fractions import Fraction

import pytest
from amaranth.sim import Simulator

from qrscore.hdl.registry import parameters
from qrscore.ip.gateware.heart_rate import HeartRate


def rates(params, events):
    """The output after each event: an interval, or minus a count of samples that bring none."""
    block, seen = HeartRate(params), []

    async def bench(ctx):
        for event in events:
            pulse = block.i.valid if event > 0 else block.sample
            ctx.set(block.i.payload, max(event, 0))
            ctx.set(pulse, 1)
            await ctx.tick().repeat(max(-event, 1))
            ctx.set(pulse, 0)
            await ctx.tick().repeat(block.cycles - 1)
            seen.append(ctx.get(block.bpm))

    simulator = Simulator(block)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()
    return seen


@pytest.mark.parametrize(
    "settings", [{}, {"rate": 119, "refractory": 0.05}, {"rate": 2000, "longest_rr": 30}]
)
def test_it_is_the_rounded_rate_of_the_last_eight_intervals(settings):
    params = parameters("swt", settings)
    low, high = params.reporter.refractory, params.reporter.longest
    choose = random.Random(1).randint
    intervals = [*(choose(low, params.rate) for _ in range(30)), *[high] * 9, *[low] * 9]
    recent = (intervals[max(n - 7, 0) : n + 1] for n in range(len(intervals)))
    exact = (Fraction(60 * params.rate * len(last), sum(last)) for last in recent)
    assert rates(params, intervals) == [int(rate + Fraction(1, 2)) for rate in exact]


def test_four_seconds_with_no_interval_clear_it():
    events = [360, -1439, 360, -1439, -1, -3000, 180]
    assert rates(parameters(), events) == [60, 60, 60, 60, 0, 0, 120]

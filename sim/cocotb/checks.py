"""The checks of users' cocotb tests."""

from ...golden.blocks.reporter import BeatArray
from ...golden.model import Trace
from ...golden.units import Ints
from ..diff import diff
from ..engine import Golden, Replay, blocks, collect, detect, unsettling
from .ports import PortDriver


async def stream(driver: PortDriver, samples: Ints, *, idle: bool, stall: bool) -> BeatArray:
    """Reset the design, stream the samples, and return its beats within them."""
    return collect(driver.params, await _run(driver, samples, idle, stall), len(samples))


async def check(driver: PortDriver, samples: Ints, *, idle: bool, stall: bool) -> BeatArray:
    """As `stream`, and assert that the beats are the model's."""
    params = driver.params
    if not len(detect(Golden(params), samples)):
        raise AssertionError("the model finds no beat in the stimulus, so it would prove nothing")
    traces = await _run(driver, samples, idle, stall)
    if mismatch := diff(Replay(params, traces), samples).mismatch:
        raise AssertionError(str(mismatch))
    return collect(params, traces, len(samples))


async def unsettle(driver: PortDriver, samples: Ints) -> None:
    """Leave the design at work on a louder, inverted signal, for the next reset to interrupt."""
    await driver.reset()
    await driver.send(unsettling(driver.params, samples))


async def _run(driver: PortDriver, samples: Ints, idle: bool, stall: bool) -> list[Trace]:
    await driver.reset()
    traces = []
    for block in blocks(driver.params, samples):
        await driver.send(block, idle=idle, stall=stall)
        traces.append(Trace(len(block), await driver.drain(), {}))
    return traces

"""The checks that our regression and users' cocotb tests share, whatever drives the ports."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ...golden.blocks.reporter import BeatArray
from ...golden.model import Trace
from ...golden.params import CoreParams
from ...golden.units import Ints
from ..diff import diff
from ..engine import Golden, blocks, collect, detect

CLOCK_NS = 10


class Driver(ABC):
    """Drives one design from a cocotb test. Random choices follow cocotb's logged seed."""

    params: CoreParams

    @abstractmethod
    async def reset(self) -> None:
        """Reset the design, and forget its beats."""

    @abstractmethod
    async def send(self, samples: Ints, *, idle: bool = False, stall: bool = False) -> None:
        """Offer the samples, and return while the design is still at work on the last.

        With `idle` the source pauses at random, and with `stall` the sink keeps beats waiting.
        """

    @abstractmethod
    async def drain(self) -> BeatArray:
        """The beats since the last call, once the design has gone quiet."""


async def stream(driver: Driver, samples: Ints, *, idle: bool, stall: bool) -> BeatArray:
    """Reset the design, stream the samples, and return its beats within them."""
    return collect(driver.params, await _run(driver, samples, idle, stall), len(samples))


async def check(driver: Driver, samples: Ints, *, idle: bool, stall: bool) -> BeatArray:
    """As `stream`, and assert that the beats are the model's."""
    params = driver.params
    if not len(detect(Golden(params), samples)):
        raise AssertionError("the model finds no beat in the stimulus, so it would prove nothing")
    traces = await _run(driver, samples, idle, stall)
    if mismatch := diff(_Replay(params, traces), samples).mismatch:
        raise AssertionError(str(mismatch))
    return collect(params, traces, len(samples))


async def unsettle(driver: Driver, samples: Ints) -> None:
    """Leave the design at work on a louder, inverted signal, for the next reset to interrupt."""
    rail = ~driver.params.missing
    await driver.reset()
    await driver.send(np.clip(-4 * samples[: len(samples) * 2 // 3], -rail, rail))


async def _run(driver: Driver, samples: Ints, idle: bool, stall: bool) -> list[Trace]:
    await driver.reset()
    traces = []
    for block in blocks(driver.params, samples):
        await driver.send(block, idle=idle, stall=stall)
        traces.append(Trace(len(block), await driver.drain(), {}))
    return traces


@dataclass(frozen=True)
class _Replay:
    """A finished run, in the shape of an engine."""

    params: CoreParams
    traces: list[Trace]

    def run(self, blocks: Iterable[Ints]) -> Iterator[Trace]:
        return iter(self.traces)

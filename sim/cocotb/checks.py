"""The checks that our regression and users' cocotb tests share, whatever drives the ports."""

from abc import ABC, abstractmethod

import numpy as np

from ...golden.blocks.reporter import BeatArray
from ...golden.model import Model
from ...golden.params import CoreParams
from ...golden.units import Ints
from ..diff import first_different_beat
from ..engine import blocks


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


async def check(driver: Driver, samples: Ints, *, idle: bool, stall: bool) -> BeatArray:
    """Reset the design, stream the samples, and assert that its beats are the model's."""
    params = driver.params
    stream = np.concatenate(list(blocks(params, samples)))
    expected = Model(params).feed(stream).beats
    if not len(expected):
        raise AssertionError("the model finds no beat in the stimulus, so it would prove nothing")
    await driver.reset()
    await driver.send(stream, idle=idle, stall=stall)
    beats = await driver.drain()
    if mismatch := first_different_beat(params, expected, beats, len(stream)):
        raise AssertionError(str(mismatch))
    return beats


async def unsettle(driver: Driver, samples: Ints) -> None:
    """Leave the design at work on a louder, inverted signal, for the next reset to interrupt."""
    rail = ~driver.params.missing
    await driver.reset()
    await driver.send(np.clip(-4 * samples[: len(samples) * 2 // 3], -rail, rail))

"""The Python side of `bench.v`: streams samples in batches and gathers the beats."""

import random
from typing import Any

import cocotb
import numpy as np
from cocotb.triggers import ReadOnly, RisingEdge, Timer

from ...golden.blocks.reporter import BeatArray
from ...golden.units import Ints
from ...support.errors import ToolError
from ..design import Design
from ..engine import unpack
from .checks import CLOCK_NS, Driver

BATCH = 64  # samples; 2,048 bits is the widest value that Verilator's VPI is built for

# Out of 256, on each clock. A sample takes tens of clocks, so only high odds make the core wait.
_IDLE_ODDS, _STALL_ODDS = 248, 255
_LONGEST_PAUSE = 10_000  # clocks; at those odds a longer one does not happen


class BatchDriver(Driver):
    """Python wakes only once for a batch of samples, and once for a beat."""

    def __init__(self, dut: Any, design: Design) -> None:
        self.params = design.params
        self._dut, self._design = dut, design
        self._words: list[Any] = []
        self._offered = self._beat_count = self._slack = 0
        cocotb.start_soon(self._gather())

    async def reset(self) -> None:
        """It comes at a random clock, and lasts only one unless the design needs more."""
        if self._offered:
            await self.wait(round(min(self._design.cycles, 1000) ** random.random()))
        self._dut.reset.value = 1
        self._dut.offered.value = self._offered = 0
        await self.wait(self._design.reset_clocks or 1)
        self._dut.reset.value = 0
        self._dut.noise.value = random.getrandbits(32)
        await self.wait(3 + self._design.reset_clocks)
        self._words.clear()
        self._beat_count = 0

    async def send(self, samples: Ints, *, idle: bool = False, stall: bool = False) -> None:
        dut, design = self._dut, self._design
        self._slack = _LONGEST_PAUSE if idle or stall else 4
        dut.idle_odds.value = _IDLE_ODDS * idle
        dut.stall_odds.value = _STALL_ODDS * stall
        dut.patience.value = design.cycles + design.startup + self._slack
        for start in range(0, len(samples), BATCH):
            batch = samples[start : start + BATCH].astype("<i4")
            self._offered += len(batch)
            dut.batch.value = int.from_bytes(batch.tobytes(), "little")
            dut.offered.value = self._offered
            await RisingEdge(dut.hungry)
            design.check_beat_count(self._beat_count, self._offered)
            if dut.stuck.value:
                raise design.stalled(max(int(dut.taken.value) - 2, 0))  # two wait in the bench

    async def drain(self) -> BeatArray:
        return await self.beats_after(4 * self._design.cycles + self._design.startup + self._slack)

    async def beats_after(self, clocks: int) -> BeatArray:
        """The beats since the last call, up to that many clocks from now."""
        for start in range(0, clocks, 2000):
            await self.wait(min(clocks - start, 2000))
            self._design.check_beat_count(self._beat_count, self._offered)
        assert not self._dut.withdrawn.value, "a beat changed or vanished before it was taken"
        words, self._words = self._words, []
        if unknown := [word for word in words if not word.is_resolvable]:
            raise ToolError(f"{self._design.top} gave a beat with unknown bits: {unknown[0]}")
        return unpack(np.array([int(word) for word in words], np.uint64))

    async def wait(self, clocks: int) -> None:
        await Timer(clocks * CLOCK_NS, "ns")

    async def _gather(self) -> None:
        while True:
            await self._dut.beat_count.value_change
            await ReadOnly()
            self._words.append(self._dut.last_beat.value)
            self._beat_count += 1

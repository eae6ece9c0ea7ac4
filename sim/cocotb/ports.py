"""Drives a design's own AXI4-Stream ports from cocotb, with no Verilog around it.

A core spends tens of clocks on a sample. cocotbext-axi's source and sink would wake Python on every
one of them, so these sleep until `s_axis_tready` or `m_axis_tvalid` rises.
"""

import random
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import First, RisingEdge, Timer

from ...golden.blocks.reporter import BeatArray
from ...golden.params import CoreParams
from ...golden.units import Ints
from ..engine import PATIENCE, most_beats, unpack
from .job import CLOCK_NS

_RESET_CLOCKS = 16
_IDLE_ODDS, _STALL_ODDS = 0.2, 0.7  # for each sample, and for each beat


class PortDriver:
    """Runs the clock too. A broken handshake raises AssertionError."""

    def __init__(self, dut: Any, params: CoreParams, quiet_clocks: int) -> None:
        self.params = params
        self._dut, self._edge, self._quiet_clocks = dut, RisingEdge(dut.aclk), quiet_clocks
        self._words: list[int] = []
        self._taken = self._beat_count = 0
        self._stall = False
        self._pace = 1  # clocks that the last sample waited
        self._sink: Any = None
        for port in (dut.aresetn, dut.s_axis_tvalid, dut.s_axis_tdata, dut.m_axis_tready):
            port.value = 0
        Clock(dut.aclk, CLOCK_NS, "ns", impl="gpi").start(start_high=False)

    async def reset(self) -> None:
        """Reset the design, and forget its beats."""
        await self._wait(random.randint(1, self._pace))
        if self._sink:
            self._sink.cancel()
        self._dut.aresetn.value = self._dut.s_axis_tvalid.value = 0
        await self._wait(_RESET_CLOCKS)
        self._dut.aresetn.value = 1
        self._words, self._taken, self._beat_count = [], 0, 0
        self._sink = cocotb.start_soon(self._take_beats())
        await self._wait(_RESET_CLOCKS)

    async def send(self, samples: Ints, *, idle: bool = False, stall: bool = False) -> None:
        """Offer the samples, and return while the design is still at work on the last.

        With `idle` the source pauses at random, and with `stall` the sink keeps beats waiting.
        """
        self._stall = stall
        source = cocotb.start_soon(self._offer(samples, idle))
        while not source.done():
            before = self._taken
            await First(source.complete, Timer(PATIENCE * CLOCK_NS, "ns"))
            if self._taken == before and not source.done():
                source.cancel()
                raise AssertionError(f"no sample was taken for {PATIENCE:,} clocks, after {before}")

    async def drain(self) -> BeatArray:
        """The beats since the last call, once the design has gone quiet."""
        self._stall, before = False, None
        while before != self._beat_count or self._dut.m_axis_tvalid.value == 1:
            before = self._beat_count
            await self._wait(self._quiet_clocks)
        words, self._words = self._words, []
        return unpack(np.array(words, np.uint64))

    async def _offer(self, samples: Ints, idle: bool) -> None:
        dut = self._dut
        mask = (1 << len(dut.s_axis_tdata)) - 1
        await self._edge
        for sample in self.params.codes(samples).tolist():
            if idle and random.random() < _IDLE_ODDS:
                dut.s_axis_tvalid.value = 0
                dut.s_axis_tdata.value = random.getrandbits(32) & mask
                await self._wait(self._pause())
            dut.s_axis_tdata.value = sample & mask
            dut.s_axis_tvalid.value = 1
            start = get_sim_time("ns")
            await self._edge_with(dut.s_axis_tready)
            self._pace = max(round((get_sim_time("ns") - start) / CLOCK_NS), 1)
            self._taken += 1
        dut.s_axis_tvalid.value = 0

    async def _take_beats(self) -> None:
        dut = self._dut
        while True:
            stalls = self._stall and random.random() < _STALL_ODDS
            dut.m_axis_tready.value = int(not stalls)
            await self._edge_with(dut.m_axis_tvalid)
            word = dut.m_axis_tdata.value
            assert word.is_resolvable, f"a beat has unknown bits: {word}"
            if stalls:
                await self._wait(3 * self._pause())
                dut.m_axis_tready.value = 1
                await self._edge
                held = dut.m_axis_tvalid.value == 1 and dut.m_axis_tdata.value == word
                assert held, "a beat changed or vanished before it was taken"
            self._words.append(int(word))
            self._beat_count += 1
            assert self._beat_count <= most_beats(self._taken), "the beats never stop"

    def _pause(self) -> int:
        """Clocks for a pause, which must be able to outlast a sample for the design to feel it."""
        return random.randint(1, 2 * min(self._pace, 2000) + 4)

    async def _edge_with(self, signal: Any) -> None:
        """Returns at the next clock edge at which `signal` is high."""
        await self._edge
        while signal.value != 1:
            await RisingEdge(signal)
            await self._edge

    async def _wait(self, clocks: int) -> None:
        """Returns at a clock edge, as what follows writes to the ports."""
        if clocks > 1:
            await Timer(clocks * CLOCK_NS - 1, "ns")
        await self._edge

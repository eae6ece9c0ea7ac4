"""The Python side of `bench.v`: lets the samples flow in batches, and gathers the beats."""

import random
from typing import Any

import cocotb
from cocotb.triggers import First, ReadOnly, RisingEdge, Timer

from .job import CLOCK_NS, Fault, Job, Reply, Step, Stream

# Out of 256, on each clock. A sample takes tens of clocks, so only high odds make the core wait.
_IDLE_ODDS, _STALL_ODDS = 248, 255
_LONGEST_PAUSE = 10_000  # clocks; at those odds a longer one does not happen
_NEVER = (1 << 32) - 1


class BatchDriver:
    """Python wakes only once for a batch of samples, and once for a beat."""

    def __init__(self, dut: Any, job: Job) -> None:
        self._dut, self._job = dut, job
        self._words: list[int] = []
        self._offered = self._beat_count = self._most_beats = self._slack = 0
        self._fault: Fault | None = None
        self._gatherer: Any = None

    async def begin(self, stream: Stream) -> None:
        """The reset comes at a random clock, and lasts only one unless the design needs more."""
        dut, job = self._dut, self._job
        if self._gatherer:
            await _clocks(round(min(job.cycles, 1000) ** random.random()))
            self._gatherer.cancel()
        dut.reset.value = 1
        dut.start.value = stream.start
        dut.offered.value = self._offered = self._beat_count = 0
        await _clocks(job.reset_clocks or 1)
        dut.reset.value = 0
        dut.noise.value = random.getrandbits(32)
        dut.idle_odds.value = _IDLE_ODDS * stream.idle
        dut.stall_odds.value = _STALL_ODDS * stream.stall
        self._slack = _LONGEST_PAUSE if stream.idle or stream.stall else 4
        dut.patience.value = job.cycles + job.startup + self._slack
        await _clocks(3 + job.reset_clocks)
        dut.trace_from.value = _NEVER if stream.trace_from is None else stream.trace_from
        self._words, self._fault = [], None
        self._gatherer = cocotb.start_soon(self._gather())

    async def send(self, step: Step) -> None:
        """Returns while the design is still at work on the last samples, or at a fault."""
        self._offered += step.samples
        self._most_beats = step.most_beats
        self._dut.offered.value = self._offered
        if step.samples:
            await self._unless_faulty(RisingEdge(self._dut.hungry))

    async def drain(self, step: Step) -> Reply:
        dut = self._dut
        for _ in range(1 + step.quiet_attempts):
            before = self._beat_count
            await self._unless_faulty(Timer((step.idle_clocks + self._slack) * CLOCK_NS, "ns"))
            if self._fault or not step.quiet_attempts or self._beat_count == before:
                break
        else:
            self._fault = "endless"
        tap_count = int(dut.tap_count.value)
        dut.flush.value = 1
        await _clocks(2)
        words, self._words = self._words, []
        taken = max(int(dut.taken.value) - 2, 0)  # two wait in the bench
        return Reply(words, tap_count, self._fault, taken)

    async def _unless_faulty(self, trigger: Any) -> None:
        dut = self._dut
        if not self._fault:
            await First(trigger, RisingEdge(dut.broken), self._gatherer.complete)
        if not self._fault and dut.broken.value:
            self._fault = "stuck" if dut.stuck.value else "withdrawn"

    async def _gather(self) -> None:
        """Ends at a fault."""
        count, beat = self._dut.beat_count, self._dut.last_beat
        while self._beat_count <= self._most_beats:
            await count.value_change
            await ReadOnly()
            try:
                self._words.append(int(beat.value))
            except ValueError:
                self._fault = "unknown"
                break
            self._beat_count += 1
        self._fault = self._fault or "endless"
        await _clocks(1)  # out of the phase in which nothing may be written


async def _clocks(count: int) -> None:
    await Timer(count * CLOCK_NS, "ns")

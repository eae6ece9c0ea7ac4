"""The cocotb test behind the engine: it only records, and leaves judging to the caller."""

import pickle
from typing import Any

import cocotb
import numpy as np

from ...golden.blocks.reporter import BeatArray
from ...support.errors import ToolError
from ..design import Burst
from ..engine import QUIET_ATTEMPTS, endless_beats
from .batches import BatchDriver
from .job import Job


@cocotb.test()
async def record(dut: Any) -> None:
    """Writes each block's beats and the count of tap values so far, and any error that ended it."""
    job = Job.load()
    driver = BatchDriver(dut, job.design)
    await driver.reset()
    results, failure = [], None
    try:
        for burst in job.design.bursts(job.streams):
            results.append((await _play(driver, burst, job.design.top), int(dut.tap_count.value)))
    except ToolError as error:
        failure = error
    job.results.write_bytes(pickle.dumps((results, failure)))


async def _play(driver: BatchDriver, burst: Burst, top: str) -> BeatArray:
    await driver.send(burst.samples)
    beats = await driver.beats_after(burst.idle_clocks)
    for _ in range(QUIET_ATTEMPTS):
        if not burst.until_quiet or not len(more := await driver.beats_after(burst.idle_clocks)):
            return beats
        beats = np.append(beats, more)
    raise endless_beats(top)

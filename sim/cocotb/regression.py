"""The cocotb regression: the job's samples through the Verilog, against the golden model."""

from typing import Any

import cocotb

from .batches import BatchDriver
from .checks import check, unsettle
from .job import Job


@cocotb.test()
@cocotb.parametrize(idle=[False, True], stall=[False, True])
async def beats_equal_the_model(dut: Any, idle: bool, stall: bool) -> None:
    job = Job.load()
    long, short = job.streams
    samples = long if idle and stall else short
    await check(BatchDriver(dut, job.design), samples, idle=idle, stall=stall)


@cocotb.test()
async def reset_in_mid_stream(dut: Any) -> None:
    """Whatever the memories and the pipeline held, the core behaves as at power-up."""
    job = Job.load()
    _, samples = job.streams
    driver = BatchDriver(dut, job.design)
    await unsettle(driver, samples)
    await check(driver, samples, idle=False, stall=True)

"""The cocotb tests that play a job. The runner judges their replies as they come."""

import os
import pickle
import sys
from pathlib import Path
from typing import Any

import cocotb

from .batches import BatchDriver
from .job import JOB_FILE, Job, Reply

_JOB: Job = pickle.loads(Path(JOB_FILE).read_bytes())
_PIPE = os.fdopen(_JOB.pipe, "wb")

# cocotb imports from the current folder, so the user's becomes that only now.
sys.path.remove("")
os.chdir(_JOB.folder)


def _tell(reply: Reply | None) -> None:
    pickle.dump(reply, _PIPE)
    _PIPE.flush()


_tell(None)


@cocotb.test()
@cocotb.parametrize(number=range(len(_JOB.tests)))
async def play(dut: Any, number: int) -> None:
    driver = BatchDriver(dut, _JOB)
    *interrupted, reported = _JOB.tests[number]
    for stream in interrupted:
        await driver.begin(stream)
        for step in stream.steps:
            await driver.send(step)

    await driver.begin(reported)
    for step in reported.steps:
        await driver.send(step)
        _tell(reply := await driver.drain(step))
        if reply.fault:
            break
    _tell(None)

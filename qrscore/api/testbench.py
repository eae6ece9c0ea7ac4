"""A bench for the cocotb tests of users, who import it from `qrscore.testbench`."""

from collections.abc import Mapping
from typing import Any, Unpack

from ..ecg.beats import Beats
from ..ecg.recording import Recording
from ..hdl.registry import DEFAULT_CORE, parameters
from ..sim.cocotb import checks
from ..sim.cocotb.ports import PortDriver
from .detection import in_recording_time
from .options import Reading
from .sampling import core_input
from .sources import Source, excerpt, load


class Bench:
    """Drives the clock, the reset and both streams of `dut`. Make one in each test.

    `core` and `settings` choose the golden model, and the rate, width and scale of the samples.
    After the last sample, the bench waits until `quiet_clocks` have passed with no beat.
    """

    def __init__(
        self,
        dut: Any,
        *,
        core: str | None = None,
        settings: Mapping[str, object] = {},
        quiet_clocks: int = 10_000,
    ) -> None:
        self._params = parameters(core or DEFAULT_CORE, settings)
        self._driver = PortDriver(dut, self._params, quiet_clocks)

    async def detect(
        self,
        source: Source,
        *,
        seconds: float | None = None,
        idle: bool = False,
        stall: bool = False,
        **reading: Unpack[Reading],
    ) -> Beats:
        """Reset the design, stream `source` or its first `seconds`, and return the beats.

        `source` and the keywords that read it, such as `fs`, are as for `qrscore.detect`. With
        `idle` the samples pause at random, and with `stall` beats are kept waiting.
        """
        recording = _excerpt(source, reading, seconds)
        samples = core_input(self._params, recording)
        beats = await checks.stream(self._driver, samples, idle=idle, stall=stall)
        return in_recording_time(beats, self._params, recording)

    async def check(
        self,
        source: Source,
        *,
        seconds: float | None = None,
        idle: bool = False,
        stall: bool = False,
        interrupt: bool = False,
        **reading: Unpack[Reading],
    ) -> Beats:
        """As `detect`, and raise AssertionError at the first beat that is not the model's.

        With `interrupt`, the reset comes while the design is at work on another signal.
        """
        recording = _excerpt(source, reading, seconds)
        samples = core_input(self._params, recording)
        if interrupt:
            await checks.unsettle(self._driver, samples)
        beats = await checks.check(self._driver, samples, idle=idle, stall=stall)
        return in_recording_time(beats, self._params, recording)


def _excerpt(source: Source, reading: Reading, seconds: float | None) -> Recording:
    for name in reading.keys() - Reading.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    return excerpt(load(source, reading), seconds)

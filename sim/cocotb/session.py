"""One run of a simulator with cocotb in it, seen from outside."""

import os
import pickle
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

import numpy as np

from ...golden.model import Trace
from ...golden.units import Ints
from ...support.errors import ToolError
from ...support.tools import last_lines
from ..design import Burst, Design
from ..engine import QUIET_ATTEMPTS, DesignFault, most_beats
from .job import JOB_FILE, Job, Reply, Step, Stream
from .simulators import environment


@dataclass(frozen=True)
class Stimulus:
    """One test. With `idle` the source pauses at random, and with `stall` beats must wait."""

    bursts: Sequence[Burst]
    idle: bool = False
    stall: bool = False
    earlier: Ints | None = None
    """Samples that the design is still at work on when the test's reset comes."""
    trace_from: int | None = None
    """The sample at which a waveform's window opens."""


class Session:
    """Gives each test's results while the simulator goes on. Take the tests in their order."""

    def __init__(self, design: Design, pipe: BinaryIO, folder: Path, *, taps: bool) -> None:
        self._design, self._pipe, self._folder = design, pipe, folder
        self._stages = design.stages if taps else ()
        self._tap_count = 0
        self._within_test = False
        try:
            pickle.load(pipe)
        except EOFError:
            raise ToolError(f"cocotb failed:\n{self._log()}") from None

    def traces(self, stimulus: Stimulus) -> Iterator[Trace]:
        while self._within_test:  # what the caller left unread of the test before
            self._receive()
        for burst in stimulus.bursts:
            if (reply := self._receive()) is None:
                raise ToolError(f"cocotb failed:\n{self._log()}")
            beats = self._design.beats(np.array(reply.words, np.uint64))
            if reply.fault:
                raise self._error(reply)
            yield Trace(burst.fed, beats, self._taps(reply.tap_count))

    def _receive(self) -> Reply | None:
        try:
            reply = pickle.load(self._pipe)
        except EOFError:
            self._within_test = False
            raise DesignFault(f"{self._design.top} ended the simulation:\n{self._log()}") from None
        self._within_test = reply is not None
        return reply

    def _taps(self, count: int) -> dict[str, Ints]:
        if not (stages := self._stages):
            return {}
        done, self._tap_count = self._tap_count, count
        size = len(stages)
        taps = np.fromfile(self._folder / "taps", "<i4", (count - done) * size, "", 4 * done * size)
        return dict(zip(stages, taps.reshape(-1, size).T, strict=True))

    def _error(self, reply: Reply) -> DesignFault:
        top, taken = self._design.top, reply.taken
        if reply.fault == "stuck":
            return self._design.stalled(taken)
        if reply.fault == "endless":
            return self._design.endless(taken)
        what = {
            "unknown": "gave a beat with unknown bits",
            "withdrawn": "changed or withdrew a beat before it was taken",
        }
        return DesignFault(f"{top} {what[str(reply.fault)]}, at sample {taken}", taken)

    def _log(self) -> str:
        said = (self._folder / "log").read_text(errors="replace")
        return last_lines(said.partition("SimFailure")[0].rstrip())


@contextmanager
def simulate(
    command: Sequence[str],
    design: Design,
    tests: Iterable[Stimulus],
    *,
    seed: int = 1,
    taps: bool = False,
) -> Iterator[Session]:
    """Start the tests. If the block ends well they run to their end, and leave their files."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory()))
        reading, writing = os.pipe()
        pipe = stack.enter_context(os.fdopen(reading, "rb"))
        with os.fdopen(writing, "wb"), (folder / "log").open("wb") as log:
            with (folder / "samples").open("wb") as file:
                streams = tuple(_streams(test, file) for test in tests)
            timing = design.cycles, design.startup, design.reset_clocks
            job = Job(streams, *timing, str(Path.cwd()), writing)
            (folder / JOB_FILE).write_bytes(pickle.dumps(job))
            files = ["samples", *["taps"] * (taps and bool(design.stages))]
            process = subprocess.Popen(
                [*command, *(f"+{name}={folder / name}" for name in files)],
                cwd=folder,
                env=environment(seed),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[writing],
            )
        stack.callback(process.wait)
        stack.callback(process.kill)
        yield Session(design, pipe, folder, taps=taps)
        pipe.read()
        process.wait()


def _streams(test: Stimulus, file: BinaryIO) -> tuple[Stream, ...]:
    """Appends the test's samples to the bench's file."""

    def stream(bursts: Sequence[Burst], trace_from: int | None) -> Stream:
        start, sent, steps = file.tell() // 4, 0, []
        for burst in bursts:
            file.write(burst.samples.astype(">i4").tobytes())
            sent += len(burst.samples)
            attempts = QUIET_ATTEMPTS * burst.until_quiet
            steps.append(Step(len(burst.samples), burst.idle_clocks, attempts, most_beats(sent)))
        return Stream(start, tuple(steps), test.idle, test.stall, trace_from)

    earlier = [] if test.earlier is None else [stream([Burst(0, test.earlier, 0)], None)]
    return *earlier, stream(test.bursts, test.trace_from)

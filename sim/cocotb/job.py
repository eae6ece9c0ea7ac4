"""What the runner hands to the test inside the simulator, and what comes back.

It is all plain data, so that the simulator's Python starts without NumPy or Amaranth.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

CLOCK_NS = 10
JOB_FILE = "job.pickle"

Fault = Literal["stuck", "withdrawn", "unknown", "endless"]


class Step(NamedTuple):
    """The next samples of the bench's file, and then some clocks for their beats to come out."""

    samples: int
    idle_clocks: int
    quiet_attempts: int
    """How many times to repeat those clocks, until they bring no beat."""
    most_beats: int
    """Since the reset. More are a fault."""


class Stream(NamedTuple):
    """A reset, and what follows it."""

    start: int
    """The place of its first sample in the bench's file."""
    steps: tuple[Step, ...]
    idle: bool
    stall: bool
    trace_from: int | None


@dataclass(frozen=True)
class Job:
    tests: tuple[tuple[Stream, ...], ...]
    """Only the last stream of each test is reported. Any before it is there to be interrupted."""
    cycles: int
    startup: int
    reset_clocks: int
    folder: str
    """Where the design looks for the files that it reads."""
    pipe: int
    """The file descriptor that takes a pickled `Reply` for each step, and None between tests."""


class Reply(NamedTuple):
    words: list[int]
    """The beats since the last reply."""
    tap_count: int
    fault: Fault | None
    """It ends the test."""
    taken: int
    """Samples that the design has taken since its reset."""

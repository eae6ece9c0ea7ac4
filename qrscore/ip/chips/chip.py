"""What a reader must know of a chip."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

from amaranth import Value


class Status(IntEnum):
    """Why samples are missing. The numbers are part of the serial protocol and of a port."""

    OK = 0
    STARTING = 1
    LEAD_OFF = 2
    SATURATED = 3
    OVERFLOW = 4
    ABSENT = 5
    WRONG_IDENTITY = 6
    NO_CLOCK = 7

    @property
    def meaning(self) -> str:
        return _MEANINGS[self]


_MEANINGS = {
    Status.OK: "is measuring",
    Status.STARTING: "is starting",
    Status.LEAD_OFF: "has a lead off",
    Status.SATURATED: "is recovering from saturation",
    Status.OVERFLOW: "has lost samples to a full FIFO",
    Status.ABSENT: "does not answer",
    Status.WRONG_IDENTITY: "answers with the wrong identity",
    Status.NO_CLOCK: "cannot lock to its 32.768 kHz clock",
}


@dataclass(frozen=True)
class Step:
    """One row of a chip's table: an exchange of bytes, if there are any, and then a pause."""

    send: bytes = b""
    pause: float = 0
    """In seconds."""
    reset: bool = False
    """The chip's reset pin is low during this step."""
    expect: str = ""
    """How the reply must end, as a pattern of 0, 1 and -. Otherwise the setup starts again."""
    otherwise: Status = Status.ABSENT
    """What another reply means, unless it is all zeros or all ones, as from no chip."""
    tries: int = 1


@dataclass(frozen=True)
class Reading:
    """What the reply to a poll says. `status` is OK unless something is wrong."""

    has_sample: Value
    sample: Value
    is_newest: Value
    """The chip holds no later sample."""
    status: Value


@dataclass(frozen=True)
class Chip:
    name: str
    rate: int
    width: int
    microvolts: float

    spi_mode: int
    gap: float
    """The least time between bytes, and on each side of an edge of chip select, in seconds."""
    setup: tuple[Step, ...]
    poll: tuple[Step, ...]
    """Repeated after the setup: at each fall of DRDY if the chip has no FIFO, or else at once."""
    decode: Callable[[Value], Reading]
    """Takes all the bits that came back during a poll, with the first at the top."""
    clear_fifo: Step | None = None

    @property
    def has_fifo(self) -> bool:
        return self.clear_fifo is not None

    @property
    def has_reset_pin(self) -> bool:
        return any(step.reset for step in self.setup)

    @property
    def settings(self) -> dict[str, object]:
        """Those of a core that takes its samples."""
        scale = {"width": self.width, "encoding": "signed", "microvolts": self.microvolts}
        return {"rate": self.rate, **scale}

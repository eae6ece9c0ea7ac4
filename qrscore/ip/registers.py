"""The register map. The gateware, the data sheet and the C header are all made from it."""

from dataclasses import dataclass
from typing import Literal

from ..golden.beat import FIELDS

WORD_BITS = 32
IDENTITY = int.from_bytes(b"QRSC", "big")
QUEUE_DEPTH = 32  # beats; as deep as one LUT RAM
AVERAGED_INTERVALS = 8
GRACE_SECONDS = 1  # beyond `longest_rr`, before the heart rate is cleared


@dataclass(frozen=True)
class Field:
    name: str
    offset: int
    width: int
    doc: str

    @property
    def bits(self) -> str:
        high = self.offset + self.width - 1
        return f"{high}:{self.offset}" if self.width > 1 else f"{high}"

    @property
    def mask(self) -> int:
        return (1 << self.width) - 1 << self.offset


@dataclass(frozen=True)
class Register:
    name: str
    address: int
    """In bytes."""
    access: Literal["read", "write", "read, write"]
    fields: tuple[Field, ...]
    doc: str = ""
    """What an access does, beside carrying the fields."""

    @property
    def index(self) -> int:
        """Its address in words."""
        return self.address // 4

    def __getitem__(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)


BEAT = tuple(Field(field.name, field.offset, field.width, field.doc) for field in FIELDS)
"""The fields of a beat's 64-bit word."""


def _half(word: int) -> tuple[Field, ...]:
    fields = (field for field in BEAT if field.offset // WORD_BITS == word)
    return tuple(Field(f.name, f.offset % WORD_BITS, f.width, f.doc) for f in fields)


REGISTERS = (
    Register("id", 0x00, "read", (Field("value", 0, 32, f"0x{IDENTITY:08X}, or QRSC in ASCII"),)),
    Register(
        "version",
        0x04,
        "read",
        (
            Field("patch", 0, 8, "Third number of the release of qrscore that wrote it"),
            Field("minor", 8, 8, "Second number"),
            Field("major", 16, 8, "First number"),
        ),
    ),
    Register(
        "config",
        0x08,
        "read",
        (
            Field("rate", 0, 16, "Sample rate in hertz"),
            Field("width", 16, 8, "Bits of a sample"),
            Field("classes", 24, 1, "1 if beats carry a class"),
            Field("unsigned", 25, 1, "1 if samples are in offset binary, and 0 if they are signed"),
        ),
    ),
    Register(
        "control",
        0x0C,
        "read, write",
        (
            Field("source", 0, 1, "Samples come from `s_axis` if 0, and from `SAMPLE` if 1"),
            Field("interrupt", 1, 1, "If 1, `irq` is high while a beat waits"),
        ),
    ),
    Register(
        "reset",
        0x10,
        "write",
        (Field("now", 0, 1, "1 resets the core, queue, overflows and heart rate, not `CONTROL`"),),
    ),
    Register(
        "status",
        0x14,
        "read",
        (
            Field("beats", 0, 8, f"Beats that wait in the queue, up to {QUEUE_DEPTH}"),
            Field("ready", 8, 1, "1 if the core would take a sample at once"),
            Field("overflows", 16, 16, "New beats lost to a full queue. It stops at 65,535"),
        ),
    ),
    Register(
        "sample",
        0x18,
        "write",
        (
            Field(
                "value", 0, 24, "A sample, coded as `CONFIG` says. Bits above its width are ignored"
            ),
        ),
        "A write waits until the core has taken it. It is ignored unless `source` is 1.",
    ),
    Register(
        "heart_rate",
        0x1C,
        "read",
        (Field("bpm", 0, 12, "Beats a minute, rounded; 0 if unknown"),),
        f"From the mean of the last {AVERAGED_INTERVALS} reliable intervals, or as many as there "
        f"are. `longest_rr` plus {GRACE_SECONDS} s of samples with none clears it.",
    ),
    Register(
        "beat_low",
        0x20,
        "read",
        _half(0),
        "A read takes the oldest beat from the queue, or zeros if there is none.",
    ),
    Register(
        "beat_high",
        0x24,
        "read",
        _half(1),
        "The rest of the beat that was last read from `BEAT_LOW`.",
    ),
)
BY_NAME = {register.name: register for register in REGISTERS}
ADDRESS_BITS = REGISTERS[-1].address.bit_length()
"""Of a byte address."""

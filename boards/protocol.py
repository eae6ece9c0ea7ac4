"""The serial protocol, as docs/protocol.md defines it. The gateware and the host share this."""

import json
import zlib
from contextlib import suppress
from dataclasses import asdict, dataclass
from enum import IntEnum
from importlib.metadata import version
from typing import Self

from ..golden.params import CoreParams
from ..golden.settings import ParameterError
from ..golden.units import Ints
from ..hdl.registry import parameters
from ..support.errors import InputError
from . import legacy

VERSION = 1
BAUD = 1_000_000  # divides 12, 25 and 100 MHz, and the FTDI bridges' own clock

FLAG, ESCAPE, FLIP = 0x7E, 0x7D, 0x20
CRC_BYTES = 4
INBOX_BYTES = 1024  # a request, with its CRC, is shorter than this
OUTBOX_BYTES = 2048
SAMPLE_BYTES_PER_REQUEST = 1014  # whole samples of two bytes, or of three


class Command(IntEnum):
    IDENTIFY = 0
    STANDALONE = 1
    REPLAY = 2
    LIVE = 3
    EXCHANGE = 4


# A reply's status: the command that set the board's mode, one flag, and the source's status.
MODE_MASK, OVERRUN = 0x03, 0x04
SOURCE_SHIFT, SOURCE_MASK = 3, 0x38

# A record is a tag and a little-endian value. The tag is the value's length in bytes.
SAMPLE_RECORD, BEAT_RECORD = 3, 8

_LINK_PARAMETERS = {"rate", "width", "microvolts", "index_bits"}


class LinkError(InputError):
    """The board cannot be reached, or is not in the state that the host left it in."""


def sample_bytes(params: CoreParams) -> int:
    return -(-params.width // 8)


def pack(samples: Ints, params: CoreParams) -> bytes:
    """Little-endian, in as few whole bytes each as the core's width allows."""
    return samples.astype("<i4").view("u1").reshape(-1, 4)[:, : sample_bytes(params)].tobytes()


def frame(body: bytes) -> bytes:
    content = body + zlib.crc32(body).to_bytes(CRC_BYTES, "little")
    for special in (ESCAPE, FLAG):
        content = content.replace(bytes([special]), bytes([ESCAPE, special ^ FLIP]))
    return bytes([FLAG, *content, FLAG])


def unframe(content: bytes) -> bytes | None:
    """The body in what lay between two flags, or None if it is damaged."""
    for special in (FLAG, ESCAPE):
        content = content.replace(bytes([ESCAPE, special ^ FLIP]), bytes([special]))
    body, crc = content[:-CRC_BYTES], content[-CRC_BYTES:]
    return body if body and zlib.crc32(body) == int.from_bytes(crc, "little") else None


@dataclass(frozen=True)
class Identity:
    """What a bitstream holds."""

    params: CoreParams
    source: str = "test"
    release: str = version("qrscore")
    latency: int | None = None
    """Of another release's core, which need not be that of `params` in this one."""
    unstated: frozenset[str] = frozenset()
    """The parameters for which `params` has only this release's default."""

    def encode(self) -> bytes:
        """Defaults stand apart, so that a host can skip those that are newer than itself."""
        values, usual = asdict(self.params), asdict(type(self.params)())
        described = {
            "release": self.release,
            "core": self.params.name,
            "source": self.source,
            "latency": self.latency or self.params.latency,
            "settings": {name: value for name, value in values.items() if value != usual[name]},
            "defaults": {name: value for name, value in values.items() if value == usual[name]},
        }
        return json.dumps(described, separators=(",", ":")).encode()

    @classmethod
    def decode(cls, text: bytes) -> Self:
        try:
            described = json.loads(text)
            core, release = described["core"], str(described["release"])
            known = asdict(parameters(core))
            values = {k: value for k, value in described["defaults"].items() if k in known}
            values |= described["settings"]
            params = _nearest(core, values)
            unstated = frozenset(k for k in known if values.get(k) != getattr(params, k))
            latency = None
            if release != cls.release:
                latency = int(described.get("latency") or legacy.latency(core, known | values))
            return cls(params, described["source"], release, latency, unstated)
        except ParameterError as error:
            cure = "upgrade qrscore, or rebuild the bitstream"
            raise LinkError(f"this release cannot model the board ({error}): {cure}") from None
        except (ValueError, KeyError, TypeError, AttributeError):
            raise LinkError("the board's identity is unreadable: rebuild the bitstream") from None


def _nearest(core: str, values: dict[str, object]) -> CoreParams:
    """Another release may allow a value that this one does not. The link needs only a few."""
    with suppress(ParameterError):
        return parameters(core, values)
    optional = asdict(parameters(core)).keys() - _LINK_PARAMETERS
    params = parameters(core, {k: value for k, value in values.items() if k not in optional})
    for name, value in values.items():
        with suppress(ParameterError):
            params = params.with_settings({name: value})
    return params

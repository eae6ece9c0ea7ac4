"""The host's side of the protocol."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from serial import Serial

from ..ip.chips.chip import Status
from . import protocol
from .protocol import Command, Identity, LinkError
from .simulated import SimulatedPort

Port = Serial | SimulatedPort

POLL_SECONDS = 0.05  # the port's timeout
SILENT_POLLS = 10  # before a request is sent again
NOISY_SECONDS = 1.0  # the same, on a port that never falls silent
ATTEMPTS = 8

# A live board's outbox fills while the host waits, so there the waits are shares of what it holds.
# At 2 kHz a poll is 5 ms, and four of them outlast the 16 ms that an FTDI bridge may keep a reply.
POLLS_PER_OUTBOX = 50
PAUSE_POLLS = 3
LIVE_SILENT_POLLS = 4
LIVE_PATIENCE_SECONDS = 4


@dataclass(frozen=True)
class Reply:
    status: int
    payload: bytes


class Link:
    """One request at a time, sent again until its reply comes whole. The board acts on it once."""

    def __init__(self, port: Port) -> None:
        self.port = port
        self.overrun = False
        """The board has dropped records since the mode was set."""
        self.source_status = Status.OK
        """As of the last exchange."""
        self._mode = Command.STANDALONE
        self._sequence = 0
        self._unframed = b""
        self._unparsed = b""
        self._heard = False
        self._silent_polls, self._attempts = SILENT_POLLS, ATTEMPTS

    def identify(self) -> Identity:
        return Identity.decode(self._request(Command.IDENTIFY).payload)

    def start(self, mode: Command) -> None:
        """Reset the core, and empty the board's outbox."""
        self._request(mode)
        self._mode, self._unparsed, self.overrun = mode, b"", False

    @contextmanager
    def session(self, mode: Command) -> Iterator[None]:
        """The board is in `mode` for the block, and blinks on its own again after it."""
        self.start(mode)
        try:
            yield
        finally:
            with suppress(LinkError):
                self._request(Command.STANDALONE, attempts=1)

    def keep_up_with(self, rate: int) -> None:
        """From now on, ask again so soon that many losses in a row do not fill the outbox."""
        holds = protocol.OUTBOX_BYTES / (1 + protocol.SAMPLE_RECORD) / rate
        poll = min(self.port.timeout or POLL_SECONDS, holds / POLLS_PER_OUTBOX)
        with self._reporting_loss():
            self.port.timeout = poll
        self._silent_polls = LIVE_SILENT_POLLS
        self._attempts = round(LIVE_PATIENCE_SECONDS / (poll * LIVE_SILENT_POLLS))

    def exchange(self, samples: bytes = b"") -> list[tuple[int, int]]:
        """Send samples, if in replay, and fetch the new records as tags and values."""
        reply = self._request(Command.EXCHANGE, samples)
        if reply.status & protocol.MODE_MASK != self._mode:
            raise LinkError(f"the board on {self.port.name} was reset during the run: run again")
        self.overrun = bool(reply.status & protocol.OVERRUN)
        self.source_status = Status((reply.status & protocol.SOURCE_MASK) >> protocol.SOURCE_SHIFT)

        records, rest = [], self._unparsed + reply.payload
        while rest and len(rest) > (tag := rest[0]):
            value = int.from_bytes(rest[1 : tag + 1], "little", signed=tag != protocol.BEAT_RECORD)
            records.append((tag, value))
            rest = rest[tag + 1 :]
        self._unparsed = rest
        return records

    def pause(self) -> None:
        """Let records gather, on a real board or a simulated one."""
        with self._reporting_loss():
            for _ in range(PAUSE_POLLS):
                self._unframed += self.port.read(1)

    def _request(self, command: Command, payload: bytes = b"", attempts: int = 0) -> Reply:
        self._sequence = (self._sequence + 1) % 256
        header = bytes([command, self._sequence])
        self._heard = False
        for _ in range(attempts or self._attempts):
            with self._reporting_loss():
                self.port.write(protocol.frame(header + payload))
                # Other frames are late copies of earlier replies.
                body = next((body for body in self._frames() if body[1:3] == header), None)
            if body and body[0] != protocol.VERSION:
                raise LinkError(
                    f"the board on {self.port.name} speaks version {body[0]} of the protocol, "
                    f"not {protocol.VERSION}: rebuild the bitstream with this release"
                )
            if body and len(body) > 3:
                return Reply(body[3], body[4:])
        if self._heard:
            raise LinkError(
                f"only damaged or foreign data came from {self.port.name}: "
                "check the cable, and that the board holds a qrscore bitstream"
            )
        raise LinkError(
            f"no answer from {self.port.name}: check that it is the board's UART (on an Arty, the "
            "second of its two ports), and load a bitstream with `qrscore build --program`"
        )

    def _frames(self) -> Iterator[bytes]:
        """The intact frames that come before it is time to ask again."""
        deadline, silent = time.monotonic() + NOISY_SECONDS, 0
        while silent < self._silent_polls:
            data = self.port.read(self.port.in_waiting or 1)
            silent = 0 if data else silent + 1
            self._heard |= bool(data)
            *whole, self._unframed = (self._unframed + data).split(bytes([protocol.FLAG]))
            yield from filter(None, map(protocol.unframe, whole))
            if data and time.monotonic() > deadline:
                return

    @contextmanager
    def _reporting_loss(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:  # pyserial's exceptions are among these
            raise LinkError(f"lost {self.port.name} ({error}): check the cable") from None

"""The `board` engine: a core on an FPGA at the end of a serial port, or on a simulated one."""

import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from functools import cache

import numpy as np
import serial
from serial.tools.list_ports import comports

from ..golden.model import Trace
from ..golden.params import CoreParams
from ..golden.units import Ints
from ..hdl.registry import DEFAULT_CORE
from ..ip.chips import CHIPS, parameters_for
from ..sim.engine import unpack
from ..support.errors import InputError
from . import protocol
from .link import POLL_SECONDS, Link, Port
from .protocol import Command, Identity, LinkError
from .simulated import SimulatedBoard, SimulatedPort

SIMULATED = "sim"
WRITE_SECONDS = 2

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Board:
    port: str | SimulatedBoard
    identity: Identity

    @property
    def params(self) -> CoreParams:
        """They state the board's own latency, which decides how its last beat is pushed out."""
        params, latency = self.identity.params, self.identity.latency
        return params if latency is None else _with_latency(type(params), latency)(**asdict(params))

    @property
    def why_it_may_differ(self) -> str | None:
        """What to tell a user who finds that it does not equal the model."""
        if self.identity.release == Identity.release:
            return None
        return (
            f"the releases differ: the board holds qrscore {self.identity.release}, and the model "
            f"is {Identity.release}'s. The cure is to rebuild the bitstream with `qrscore build`"
        )

    @contextmanager
    def connect(self, *, real_time: bool = False) -> Iterator[Link]:
        with _open_port(self.port, real_time) as port:
            link = Link(port)
            if link.identify() != self.identity:
                raise LinkError(f"the board on {port.name} has a new bitstream: run again")
            yield link

    def run(self, blocks: Iterable[Ints]) -> Iterator[Trace]:
        with self.connect() as link:
            yield from replay(link, self.params, blocks)


def open_board(
    port: str,
    core: str | None = None,
    settings: Mapping[str, object] = {},
    source: str | None = None,
) -> Board:
    """A real board must agree with the other arguments; a simulated one is built from them."""
    target: str | SimulatedBoard = port
    if port == SIMULATED:
        if source not in (None, "test", *CHIPS):
            raise InputError(f"{source} is not simulated: choose from test, {', '.join(CHIPS)}")
        params = parameters_for(source, core or DEFAULT_CORE, settings)
        target = SimulatedBoard.with_core(params, source if source in CHIPS else None)
    with _open_port(target) as connection:
        identity = Link(connection).identify()

    held, cure = identity.params, "leave the option out, or rebuild the bitstream with it"
    if core not in (None, held.name):
        raise InputError(f"the board on {port} holds {held.name}, not {core}: {cure}")
    if source not in (None, identity.source):
        raise InputError(f"the board on {port} reads {identity.source}, not {source}: {cure}")
    for name, wanted in asdict(held.with_settings(settings)).items():
        if name in settings and name in identity.unstated:
            raise InputError(f"the board's qrscore {identity.release} cannot set {name}: {cure}")
        if wanted != (actual := getattr(held, name)):
            has, asked = (v if isinstance(v, str) else f"{v:g}" for v in (actual, wanted))
            raise InputError(f"the board on {port} has {name}={has}, not {asked}: {cure}")
    if identity.release != Identity.release:
        _log.info("the bitstream is from qrscore %s, whose beats may differ", identity.release)
    return Board(target, identity)


def replay(link: Link, params: CoreParams, blocks: Iterable[Ints]) -> Iterator[Trace]:
    step = protocol.SAMPLE_BYTES_PER_REQUEST
    with link.session(Command.REPLAY):
        for block in blocks:
            data, words = protocol.pack(block, params), []
            for start in range(0, len(data), step):
                records = link.exchange(data[start : start + step])
                words += [value for tag, value in records if tag == protocol.BEAT_RECORD]
                if link.overrun:
                    raise LinkError("the board gave more beats than it can hold: rebuild it")
            yield Trace(len(block), unpack(np.array(words, np.uint64)), {})


@cache
def _with_latency(kind: type[CoreParams], latency: int) -> type[CoreParams]:
    return type(kind.__name__, (kind,), {"latency": latency})


def _open_port(port: str | SimulatedBoard, real_time: bool = False) -> Port:
    if isinstance(port, SimulatedBoard):
        return SimulatedPort(port, POLL_SECONDS, real_time=real_time)
    try:
        connection = serial.Serial(
            port, protocol.BAUD, timeout=POLL_SECONDS, write_timeout=WRITE_SECONDS, exclusive=True
        )
    except (OSError, ValueError) as error:
        raise LinkError(f"cannot open {port}: {_why_not(error)}") from None
    # On Linux this cuts an FTDI bridge's wait before each reply from 16 ms to 1 ms.
    with suppress(AttributeError, NotImplementedError, ValueError):
        connection.set_low_latency_mode(True)
    return connection


def _why_not(error: Exception) -> str:
    if isinstance(error.__context__, BlockingIOError):
        return "another program is using it; close that one"
    if isinstance(error.__context__, PermissionError):
        return "permission denied; join the group that owns it, which is often `dialout`"
    number = getattr(error, "errno", None)
    found = ", ".join(sorted(info.device for info in comports() if info.vid)) or "none"
    reason = os.strerror(number) if number else "it is not a serial port"
    return f"{reason}. USB serial ports here: {found}; `--port sim` needs no board"

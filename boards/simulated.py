"""`--port sim`: the board's top level under Verilator, behind pyserial's interface."""

import ctypes
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from amaranth.hdl import Fragment
from serial import PortNotOpenError, SerialBase

from ..golden.params import CoreParams
from ..hdl.verilog import to_verilog
from ..sim.verilate import verilate
from ..support.errors import ToolError
from . import chips
from .gateware.controller import Controller
from .gateware.top import LEDS, Top
from .protocol import BAUD, Identity

SHORTEST_BIT = 4  # clocks


@dataclass(frozen=True)
class SimulatedBoard:
    library: Path
    clock_hz: int
    has_chip: bool = False

    @classmethod
    def with_core(cls, params: CoreParams, chip: str | None = None) -> Self:
        """With that chip's model or else the test signal, and the slowest clock that will do."""
        identity = Identity(params, chip or "test")
        controller = Controller(identity)
        Fragment.get(controller, None)  # Amaranth warns of a design that is never elaborated
        clock_hz = BAUD * max(SHORTEST_BIT, -(-params.rate * controller.cycles // BAUD))
        return cls.from_verilog(to_verilog(Top(identity, clock_hz), "top"), clock_hz, chip)

    @classmethod
    def from_verilog(cls, verilog: str, clock_hz: int, chip: str | None = None) -> Self:
        driver = Path(__file__).with_suffix(".cpp").read_text(encoding="utf-8")
        files = {"top.v": verilog, "driver.cpp": driver, **(chips.sources(chip) if chip else {})}
        return cls(verilate("top", files), clock_hz, has_chip=chip is not None)


class SimulatedPort(SerialBase):
    """A board from power-up. Its time passes only in `read` and `write`.

    `timeout` is in that time too. With `real_time`, the board does not run ahead of the world.
    """

    def __init__(self, board: SimulatedBoard, timeout: float, *, real_time: bool = False) -> None:
        super().__init__(baudrate=BAUD, timeout=timeout)
        self.name = "sim"
        self._clock_hz, self._real_time = board.clock_hz, real_time
        self._library = ctypes.CDLL(str(board.library))
        self._library.board_open.restype = ctypes.c_void_p
        self._handle = ctypes.c_void_p(self._library.board_open(board.clock_hz // BAUD))
        self.chip = chips.ChipModel(self._library) if board.has_chip else None
        if self.chip:
            self._library.board_attach(self._handle, self.chip.handle, board.clock_hz)
        self.is_open = True
        self.read()  # to the end of the power-up reset, as no host is so quick

    @property
    def in_waiting(self) -> int:
        return self._library.board_waiting(self._board)

    @property
    def leds(self) -> set[str]:
        """Those that are lit."""
        lit = self._library.board_leds(self._board)
        return {name for k, name in enumerate(LEDS) if lit >> k & 1}

    def read(self, size: int = 1, /) -> bytes:
        timeout = self.timeout or 0
        deadline = time.monotonic() + timeout
        buffer = ctypes.create_string_buffer(size)
        count = self._library.board_read(self._board, buffer, size, int(timeout * self._clock_hz))
        if self.chip and (rule := self.chip.refusal):
            raise ToolError(f"the simulated chip refused the board, which broke this rule: {rule}")
        if self._real_time and count < size:
            time.sleep(max(0, deadline - time.monotonic()))
        return buffer.raw[:count]

    def write(self, data: bytes, /) -> int:  # pyright: ignore[reportIncompatibleMethodOverride]
        self._library.board_write(self._board, data, len(data))
        return len(data)

    def _reconfigure_port(self) -> None:
        """pyserial calls this when `timeout` is set. `read` looks at it afresh each time."""

    def close(self) -> None:
        if self.is_open:
            self._library.board_close(self._board)
            if self.chip:
                self.chip.close()
            self.is_open = False

    @property
    def _board(self) -> ctypes.c_void_p:
        if not self.is_open:
            raise PortNotOpenError
        return self._handle

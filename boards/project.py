"""A build folder: the design, its constraints, and `build.sh`, which turns them into `top.bit`.

Building here and building on another machine are the same thing: running that script.
"""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..golden.params import CoreParams
from ..hdl.core import trigger_port
from ..hdl.verilog import to_verilog
from ..ip.chips import CHIPS
from ..support.errors import InputError, ToolError
from ..support.files import write_text
from ..support.tools import require, run
from . import script
from .catalog import BOARDS
from .gateware.sources import SOURCES
from .gateware.top import Top
from .protocol import Identity
from .templates import render

TOOLCHAINS = {  # what each needs beside `top.v` and `build.sh`
    "openxc7": ("top.xdc", "top.ys", "delay.v"),
    "vivado": ("top.xdc", "top.tcl"),
    "icestorm": ("top.pcf",),
    "trellis": ("top.lpf",),
}
BITSTREAM = "top.bit"
LOWEST_GAIN, HIGHEST_GAIN = 1, 100_000
SEEDS = range(1, 9)

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Project:
    params: CoreParams
    board: str
    toolchain: str
    source: str = "test"
    gain: float | None = None
    seed: int | None = None

    def __post_init__(self) -> None:
        for name, known in (("board", BOARDS), ("source", SOURCES)):
            if (chosen := getattr(self, name)) not in known:
                raise InputError(f"no {name} {chosen!r}: choose from {', '.join(known)}")
        if self.toolchain not in (toolchains := BOARDS[self.board].devices):
            cure = f"use --toolchain {' or '.join(toolchains)}"
            raise InputError(f"{self.toolchain} does not build for the {self.board}: {cure}")
        if self.source == "xadc" and self.toolchain != "vivado":
            raise InputError("the XADC needs an Arty and --toolchain vivado: or use --source ad1")
        if self.source == "test" and self.gain is not None:
            raise InputError("the test signal has no front end: drop --gain, or choose a --source")
        if self.source in CHIPS and self.gain is not None:
            raise InputError(f"the {self.source} has a gain of its own: drop --gain")
        if (
            self.source not in ("test", *CHIPS)
            and not LOWEST_GAIN <= (self.gain or 0) <= HIGHEST_GAIN
        ):
            raise InputError(
                f"--source {self.source} needs --gain: the front end's, in volts per volt, "
                f"from {LOWEST_GAIN} to {HIGHEST_GAIN}"
            )
        if not all(isinstance(seed, int) and 0 < seed < 2**31 for seed in self.seeds):
            raise InputError(f"--seed must be a positive whole number below 2³¹, not {self.seed!r}")

    @property
    def seeds(self) -> list[int]:
        """Those that nextpnr is given in turn, until one meets timing."""
        return list(SEEDS) if self.seed is None else [self.seed]

    def write(self, folder: Path) -> None:
        """An older bitstream in `folder` goes, as it would pass for this design's."""
        board = BOARDS[self.board]
        source_ports = SOURCES[self.source]
        pins = board.pins([*source_ports, *trigger_port(self.params)])
        active_low = {name for name, pin in pins.items() if pin.active_low}
        identity = Identity(self.params, self.source)
        top = Top(identity, board.clock_hz, self.gain or 1, active_low, board.held_high)
        files = {"top.v": to_verilog(top, "top", board.platform()), "build.sh": self._script()}
        files |= {name: self._render(name, pins=pins) for name in TOOLCHAINS[self.toolchain]}

        (folder / BITSTREAM).unlink(missing_ok=True)
        for name, text in files.items():
            write_text(folder / name, text)

    def survey(self, environment: Mapping[str, str]) -> script.Survey:
        return script.survey(self._script(), environment)

    def find_tools(self, environment: Mapping[str, str]) -> list[str]:
        """Where the tools and databases are. It is an error if one is missing, or does not work."""
        survey = self.survey(environment)
        if survey.missing:
            lines = "".join(f"  {name}: {cure}\n" for name, cure in survey.missing.items())
            raise ToolError(
                f"{self.toolchain} is not complete on this machine. It lacks\n{lines}"
                "Or add --no-run, to write a folder for another machine."
            )
        return list(survey.found.values())

    def build(self, folder: Path, environment: Mapping[str, str]) -> None:
        """Run the script that `write` left."""
        _log.info("building %s for the %s with %s", self.params.name, self.board, self.toolchain)
        script.build(folder, environment)

    def _script(self) -> str:
        return self._render(f"{self.toolchain}.sh")

    def _render(self, template: str, **values: object) -> str:
        board = BOARDS[self.board]
        device, mhz = board.devices[self.toolchain], board.clock_hz // 10**6
        return render(template, project=self, device=device, mhz=mhz, board=board, **values)


def find_loader() -> str:
    return require("openFPGALoader", "install it to use --program")


def load(board: str, bitstream: Path) -> None:
    if BOARDS[board].loads_flash:
        _log.warning("overwriting the flash of the %s, which loads from nowhere else", board)
    run([find_loader(), "--board", BOARDS[board].loader, bitstream.name], bitstream.parent)

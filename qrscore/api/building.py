"""A bitstream for a board."""

import os
from collections.abc import Mapping
from pathlib import Path

from ..boards.catalog import BOARDS
from ..boards.gateware.sources import SOURCES
from ..boards.project import BITSTREAM, TOOLCHAINS, Project, find_loader, load
from ..boards.script import TimingError, databases
from ..hdl.registry import DEFAULT_CORE
from ..ip.chips import parameters_for
from ..support import yowasp
from ..support.errors import InputError

__all__ = ["BOARDS", "SOURCES", "TOOLCHAINS", "TimingError", "build"]

StrPath = str | os.PathLike[str]


def build(
    board: str,
    *,
    toolchain: str | None = None,
    core: str | None = None,
    settings: Mapping[str, object] = {},
    source: str = "test",
    gain: float | None = None,
    out: StrPath | None = None,
    run: bool = True,
    program: bool = False,
    seed: int | None = None,
    prjxray_db: StrPath | None = None,
    chipdb: StrPath | None = None,
) -> Path:
    """Do what `qrscore build` does. Returns the bitstream, or without `run` the build script.

    Without a `seed`, nextpnr gets one after another until the design meets timing.
    """
    params = parameters_for(source, core or DEFAULT_CORE, settings)
    if toolchain is None and board in BOARDS:
        toolchain = next(iter(BOARDS[board].devices))
    project = Project(params, board, toolchain or "", source, gain, seed)
    folder = Path("build", f"{board}-{params.name}") if out is None else Path(out)
    if not run:
        if program:
            raise InputError("--no-run leaves no bitstream for --program: choose one")
        project.write(folder)
        return folder / "build.sh"

    environment = databases(prjxray_db, chipdb)
    tools = project.find_tools(environment)
    if program:
        find_loader()

    project.write(folder)
    for tool in tools:
        if Path(tool).name.startswith("yowasp-"):
            yowasp.prepare(tool)
    project.build(folder, environment)
    if program:
        load(board, folder / BITSTREAM)
    return folder / BITSTREAM

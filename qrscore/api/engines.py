"""The engines by name. Each is imported only when it is asked for."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..hdl.registry import DEFAULT_CORE, parameters
from ..support.errors import InputError

if TYPE_CHECKING:
    from ..sim.design import Design
    from ..sim.engine import Engine

ENGINES = ("golden", "rtl", "cocotb", "netlist", "board")

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]
"""One path, or several."""
Defines = Mapping[str, object] | str | Iterable[str]
"""Verilog macros: their values by name, or each as `NAME` or `NAME=VALUE`."""


def open_engine(
    name: str | None,
    core: str | None = None,
    settings: Mapping[str, object] = {},
    *,
    port: str | None = None,
    simulator: str | None = None,
    verilog: Paths | None = (),
    top: str | None = None,
    define: Defines | None = (),
    include: Paths | None = (),
) -> "Engine":
    """Build an engine, ready to run any number of records. A board says which core it holds.

    With `verilog`, the engine runs the module `top` of those files in place of the core. With no
    `name` it is then `rtl`, and otherwise `golden`.
    """
    files = _paths(verilog)
    name = name or ("rtl" if files else "golden")
    if name not in ENGINES:
        raise InputError(f"no engine {name!r}: choose from {', '.join(ENGINES)}")
    if (name == "board") != (port is not None):
        raise InputError("--engine board and --port go together; `--port sim` needs no hardware")
    if simulator and name != "cocotb":
        raise InputError("--simulator is for --engine cocotb")
    if files and name not in ("rtl", "cocotb"):
        raise InputError(f"--verilog runs on --engine rtl or cocotb, not on {name}")
    if not files and (top or define or include):
        raise InputError("--top, --define and --include go with --verilog FILE")

    if port is not None:
        from ..boards.engine import open_board

        return open_board(port, core, settings)

    if name == "golden":
        from ..sim.engine import Golden

        return Golden(parameters(core or DEFAULT_CORE, settings))

    if name == "netlist":
        from ..sim.netlist import netlist_design

        design = netlist_design(parameters(core or DEFAULT_CORE, settings))
    else:
        design = open_design(core, settings, verilog=files, top=top, define=define, include=include)

    if name == "cocotb":
        from ..sim.cocotb.runner import Cocotb

        return Cocotb(design, simulator or "verilator")

    from ..sim.rtl import Rtl

    return Rtl(design)


def engine_name(engine: "Engine") -> str:
    """What the engine runs: a core, or the top module of a user's Verilog."""
    design: Design | None = getattr(engine, "design", None)
    return design.name if design else engine.params.name


def open_design(
    core: str | None = None,
    settings: Mapping[str, object] = {},
    *,
    verilog: Paths | None = (),
    top: str | None = None,
    define: Defines | None = (),
    include: Paths | None = (),
) -> "Design":
    """A core's Verilog, or with `verilog` the user's."""
    from ..sim.design import Design
    from ..sim.user_design import UserDesign
    from ..sim.user_sources import UserSources
    from .adoption import adopt, find_header, release_caveat

    if not (files := _paths(verilog)):
        return Design.generate(parameters(core or DEFAULT_CORE, settings))
    module = UserSources(files, top, _macros(define), (*_paths(include), Path.cwd())).elaborate()
    if header := find_header(files, module.top):
        core, settings = adopt(header, core, settings)
    design = UserDesign.of(parameters(core or DEFAULT_CORE, settings), module)
    return replace(design, why_it_may_differ=header and release_caveat(header))


def _paths(paths: Paths | None) -> tuple[Path, ...]:
    several = [paths] if isinstance(paths, str | os.PathLike) else paths or ()
    return tuple(dict.fromkeys(Path(path).absolute() for path in several))


def _macros(define: Defines | None) -> dict[str, str]:
    """A macro with no value is 1, as in Icarus and C."""
    if isinstance(define, Mapping):
        values = {name: 1 if value is None else value for name, value in define.items()}
        return {str(k): str(int(v) if isinstance(v, bool) else v) for k, v in values.items()}
    parts = (
        text.partition("=") for text in ([define] if isinstance(define, str) else define or ())
    )
    return {name: value if equals else "1" for name, equals, value in parts}

"""The engines by name. Each is imported only when it is asked for."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Unpack

from ..hdl.registry import DEFAULT_CORE, parameters
from ..support.errors import InputError
from .designs import Verilog, check_verilog, open_design

if TYPE_CHECKING:
    from ..sim.design import Design
    from ..sim.engine import Engine
    from ..sim.user_model import Function

ENGINES = ("golden", "rtl", "cocotb", "netlist", "board")


def open_engine(
    name: str | None,
    core: str | None = None,
    settings: Mapping[str, object] = {},
    *,
    port: str | None = None,
    simulator: str | None = None,
    model: "Function | str | None" = None,
    **verilog: Unpack[Verilog],
) -> "Engine":
    """Build an engine, ready to run any number of records. A board says which core it holds.

    With `verilog`, the engine runs the module `top` of those files in place of the core. With no
    `name` it is then `rtl`, and otherwise `golden`, which is the user's `model` if there is one.
    """
    own = check_verilog(verilog)
    name = name or ("rtl" if own else "golden")
    if name not in ENGINES:
        raise InputError(f"no engine {name!r}: choose from {', '.join(ENGINES)}")
    if (name == "board") != (port is not None):
        raise InputError("--engine board and --port go together; `--port sim` needs no hardware")
    if simulator and name != "cocotb":
        raise InputError("--simulator is for --engine cocotb")
    if own and name not in ("rtl", "cocotb"):
        raise InputError(f"--verilog runs on --engine rtl or cocotb, not on {name}")
    if model and name != "golden":
        raise InputError("--model runs alone here; `diff` and `regress` hold a design against it")

    if port is not None:
        from ..boards.engine import open_board

        return open_board(port, core, settings)

    if model:
        from ..sim.sample_format import SampleFormat
        from ..sim.user_model import UserModel

        form = SampleFormat.of(settings)
        params = parameters(core or DEFAULT_CORE, {**settings, **form.core_settings})
        return UserModel(params, model, form)

    if name == "golden":
        from ..sim.engine import Golden

        return Golden(parameters(core or DEFAULT_CORE, settings))

    if name == "netlist":
        from ..sim.netlist import netlist_design

        design = netlist_design(parameters(core or DEFAULT_CORE, settings))
    else:
        design = open_design(core, settings, **verilog)

    if name == "cocotb":
        from ..sim.cocotb.runner import Cocotb

        return Cocotb(design, simulator or "verilator")

    from ..sim.rtl import Rtl

    return Rtl(design)


def model_of(design: "Design", model: "Function | str | None") -> "Engine":
    """What the design is held against: the user's model, or else the golden one."""
    from ..sim.engine import Golden
    from ..sim.user_model import UserModel

    return UserModel(design.params, model, design) if model else Golden(design.params)


def engine_name(engine: "Engine") -> str:
    """What the engine runs: a core, the top module of a user's Verilog, or a user's model."""
    return getattr(getattr(engine, "design", engine), "name", engine.params.name)

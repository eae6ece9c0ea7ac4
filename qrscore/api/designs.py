"""The Verilog that a simulator is to run: a core's, or the user's."""

import logging
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict, Unpack

from ..hdl.registry import DEFAULT_CORE, parameters
from ..support.errors import InputError
from ..support.files import write_text

if TYPE_CHECKING:
    from ..sim.design import Design
    from ..sim.user_sources import Elaborated

log = logging.getLogger(__name__)

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]
"""One path, or several."""
Pairs = Mapping[str, object] | str | Iterable[str]
"""Values by name, or each as `NAME=VALUE`."""


class Verilog(TypedDict, total=False):
    """A user's design."""

    verilog: Paths | None
    top: str | None
    define: Pairs | None
    include: Paths | None
    map: Pairs | None
    tie: Pairs | None
    param: Pairs | None
    clocks: int | None
    wrapper: str | os.PathLike[str] | None


def check_verilog(options: Verilog) -> bool:
    """Whether they name a user's design."""
    named = [name for name, value in options.items() if value or value == 0]
    if named and "verilog" not in named:
        raise InputError(f"--{named[0]} and its like go with --verilog FILE")
    if "map" not in named and {"clocks", "wrapper"} & {*named}:
        raise InputError("--clocks and --wrapper go with --map")
    return bool(named)


def open_design(
    core: str | None = None, settings: Mapping[str, object] = {}, **options: Unpack[Verilog]
) -> "Design":
    from ..sim.design import Design
    from ..sim.user_design import UserDesign
    from .adoption import adopt, find_header, release_caveat

    if not check_verilog(options):
        return Design.generate(parameters(core or DEFAULT_CORE, settings))
    module = _elaborate(options)
    if header := find_header(module.sources.files, module.top):
        core, settings = adopt(header, core, settings)
    if options.get("map"):
        design = _mapped(core or DEFAULT_CORE, settings, module, options)
    else:
        ties = _pairs("--tie", options.get("tie"))
        design = UserDesign.of(parameters(core or DEFAULT_CORE, settings), module, ties)
    return replace(design, why_it_may_differ=header and release_caveat(header))


def _elaborate(options: Verilog) -> "Elaborated":
    from ..sim.user_files import gather
    from ..sim.user_sources import UserSources

    found = gather(_paths(options.get("verilog")))
    # A macro with no value is 1, as in Icarus and C.
    defines = _pairs("--define", found.defines, "1") | _pairs(
        "--define", options.get("define"), "1"
    )
    beside = (file.parent for file in found.listed)
    includes = (*_paths(options.get("include")), *found.includes, Path.cwd(), *beside)
    top, overrides = options.get("top") or found.top, _pairs("--param", options.get("param"))
    sources = UserSources((*found.files,), top, defines, (*dict.fromkeys(includes),), overrides)
    return sources.elaborate()


def _mapped(
    core: str, settings: Mapping[str, object], module: "Elaborated", options: Verilog
) -> "Design":
    from ..sim.mapped_design import MappedDesign
    from ..sim.port_map import connect
    from ..sim.sample_format import SampleFormat

    connections = connect(module.module, _pairs("--map", options.get("map")))
    form = SampleFormat.of(settings, connections["sample"].width)
    params = parameters(core, {**settings, **form.core_settings})
    ties = _pairs("--tie", options.get("tie"))
    design = MappedDesign.of(params, module, ties, connections, form, options.get("clocks"))
    if name := options.get("wrapper"):
        path = Path(name)
        if path.exists() and b"Made by qrscore" not in path.read_bytes()[:500]:
            raise InputError(f"--wrapper {path} would replace a file of yours: name another")
        write_text(path, design.wrapper())
        log.info("the wrapper is in %s", path)
    return design


def _paths(paths: Paths | None) -> tuple[Path, ...]:
    several = [paths] if isinstance(paths, str | os.PathLike) else paths or ()
    return tuple(dict.fromkeys(Path(path).absolute() for path in several))


def _pairs(option: str, pairs: Pairs | None, default: str | None = None) -> dict[str, str]:
    if not isinstance(pairs, Mapping):
        texts = [pairs] if isinstance(pairs, str) else pairs or ()
        parts = [text.partition("=") for text in texts]
        pairs = {name.strip(): value if equals else None for name, equals, value in parts}
        if len(pairs) < len({*parts}) and default is None:
            raise InputError(f"{option} gives one name two values")
    values = {}
    for name, value in pairs.items():
        if value is None and default is None:
            raise InputError(f"{option} {name!r} is not NAME=VALUE")
        value = default if value is None else value
        values[str(name)] = str(int(value) if isinstance(value, bool) else value)
    return values

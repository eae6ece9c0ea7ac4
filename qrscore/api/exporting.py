"""A core as Verilog IP."""

import os
from collections.abc import Mapping
from pathlib import Path

from ..hdl.registry import DEFAULT_CORE, parameters
from ..ip.export import ip_files
from ..ip.gateware.top import BUSES
from ..support.errors import InputError
from ..support.files import write_text


def export(
    out: str | os.PathLike[str],
    *,
    core: str | None = None,
    settings: Mapping[str, object] = {},
    bus: str | None = None,
) -> list[Path]:
    """Write what `qrscore export` does into the folder `out`. The first path is the core's Verilog.

    `bus` adds a wrapper with registers, for `axi-lite` or `wishbone`, and its C header.
    """
    check_bus(bus)
    files = ip_files(parameters(core or DEFAULT_CORE, settings), bus, Path(out))
    for name, text in files.items():
        write_text(Path(out, name), text)
    return [Path(out, name) for name in files]


def check_bus(bus: str | None) -> None:
    if bus is not None and bus not in BUSES:
        raise InputError(f"no bus {bus!r}: choose from {', '.join(BUSES)}")

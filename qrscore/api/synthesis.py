"""A core's area and timing."""

from collections.abc import Mapping

from ..hdl.registry import DEFAULT_CORE, parameters
from ..ip.synthesis import FAMILIES, Resources, area, routed
from ..support.errors import InputError
from .exporting import check_bus


def synth(
    *,
    core: str | None = None,
    settings: Mapping[str, object] = {},
    family: str = "artix7",
    bus: str | None = None,
) -> Resources:
    """What the exported Verilog takes: estimated on `artix7`, routed on `ice40` and `ecp5`."""
    if family not in FAMILIES:
        raise InputError(f"no FPGA family {family!r}: choose from {', '.join(FAMILIES)}")
    check_bus(bus)
    params = parameters(core or DEFAULT_CORE, settings)
    return area(params, bus) if family == "artix7" else routed(params, family, bus)

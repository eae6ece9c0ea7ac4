"""A core as Verilog IP."""

import os
from collections.abc import Mapping
from pathlib import Path

from ..hdl.registry import DEFAULT_CORE
from ..ip.chips import CHIPS, parameters_for
from ..ip.chips.export import reader_files
from ..ip.export import ip_files
from ..ip.gateware.top import BUSES
from ..support.errors import InputError
from ..support.files import write_text
from .sampling import core_input
from .sources import Source, excerpt, load

__all__ = ["BUSES", "CHIPS", "DEFAULT_CLOCK_MHZ", "check_bus", "export", "write_text"]

DEFAULT_CLOCK_MHZ = 100


def export(
    out: str | os.PathLike[str],
    *,
    core: str | None = None,
    settings: Mapping[str, object] = {},
    bus: str | None = None,
    source: str | None = None,
    clock_mhz: float | None = None,
    record: Source | None = None,
    seconds: float | None = None,
) -> list[Path]:
    """Write what `qrscore export` does into the folder `out`. The first path is the core's Verilog.

    `bus` adds a wrapper with registers, for `axi-lite` or `wishbone`, and its C header.
    `source` adds the reader of that ECG chip, for a clock of `clock_mhz`, and fits the core to it.
    The testbench streams `record`, or its first `seconds`, in place of a synthetic ECG.
    """
    check_bus(bus)
    if record is None and seconds is not None:
        raise InputError("--seconds goes with --record INPUT")
    params = parameters_for(source, core or DEFAULT_CORE, settings)
    reader = _reader_files(source, clock_mhz)
    signal = None if record is None else core_input(params, excerpt(load(record, {}), seconds))
    files = ip_files(params, bus, Path(out), signal) | reader
    for name, text in files.items():
        write_text(Path(out, name), text)
    return [Path(out, name) for name in files]


def _reader_files(source: str | None, clock_mhz: float | None) -> dict[str, str]:
    if source is None:
        if clock_mhz is not None:
            raise InputError("a core runs on any clock: drop --clock-mhz, or choose a --source")
        return {}
    if source not in CHIPS:
        raise InputError(f"no reader for {source!r}: choose from {', '.join(CHIPS)}")
    return reader_files(CHIPS[source], DEFAULT_CLOCK_MHZ if clock_mhz is None else clock_mhz)


def check_bus(bus: str | None) -> None:
    if bus is not None and bus not in BUSES:
        raise InputError(f"no bus {bus!r}: choose from {', '.join(BUSES)}")

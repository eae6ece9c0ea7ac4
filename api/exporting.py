"""A core as Verilog IP."""

import os
from collections.abc import Mapping
from pathlib import Path

from ..hdl.registry import DEFAULT_CORE, parameters
from ..ip.export import ip_files
from ..support.files import write_text


def export(
    out: str | os.PathLike[str], *, core: str | None = None, settings: Mapping[str, object] = {}
) -> list[Path]:
    """Write what `qrscore export` does into the folder `out`. The first path is the Verilog."""
    files = ip_files(parameters(core or DEFAULT_CORE, settings))
    for name, text in files.items():
        write_text(Path(out, name), text)
    return [Path(out, name) for name in files]

"""The core and the settings for a user's Verilog: what its export's header says, or the user."""

import logging
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path

from ..golden.settings import ParameterError
from ..hdl.registry import CORES, parameters
from ..ip.header import ExportHeader, read_header

log = logging.getLogger(__name__)


def find_header(files: Iterable[Path], top: str) -> ExportHeader | None:
    """The header of the top module, or else the one that all exports among the files agree on."""
    headers = [header for header in map(read_header, files) if header and header.core in CORES]
    headers = [header for header in headers if header.module == top] or headers
    if any((h.core, h.settings) != (headers[0].core, headers[0].settings) for h in headers):
        log.warning("the files hold several exports: name the model with --core and --set")
        return None
    return next(iter(headers), None)


def adopt(
    header: ExportHeader, core: str | None, settings: Mapping[str, object]
) -> tuple[str, dict[str, object]]:
    """The header's core and settings, under any that the user has given."""
    file, core = header.path.name, core or header.core
    if core != header.core:
        log.warning("--core %s overrides %s, which was exported from %s", core, file, header.core)
    stated = {name: value for name, value in header.settings.items() if _takes(core, name, value)}
    if lost := header.settings.keys() - stated.keys():
        log.warning("%s sets %s, which %s does not take", file, ", ".join(sorted(lost)), core)

    exported = parameters(core, stated)
    for name, value in settings.items():
        if _takes(core, name, value):
            given, was = (getattr(p, name) for p in (parameters(core, {name: value}), exported))
            if given != was:
                log.warning("--set %s=%s overrides %s, which has %s", name, value, file, was)
    adopted = [f"--set {name}={value}" for name, value in stated.items() if name not in settings]
    if words := [f"--core {core}"] * (core == header.core) + adopted:
        log.info("from the header of %s: %s", file, " ".join(words))
    return core, {**stated, **settings}


def release_caveat(header: ExportHeader) -> str | None:
    """What to tell a user who finds that the export does not equal the model."""
    if header.release == version("qrscore"):
        return None
    return (
        f"qrscore {header.release} wrote {header.path.name}, and the model is "
        f"{version('qrscore')}'s: its beats may differ for that reason. Export it again to be sure"
    )


def _takes(core: str, name: str, value: object) -> bool:
    try:
        parameters(core, {name: value})
    except ParameterError:
        return False
    return True

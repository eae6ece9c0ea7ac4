"""Runs the `build.sh` of a build folder, and reads what it says."""

import logging
import os
import re
import subprocess
import sys
import sysconfig
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

from ..support.errors import ToolError
from ..support.files import write_text

_MISSING_STATUS, _TIMING_STATUS = 2, 3

_log = logging.getLogger(__name__)


class TimingError(ToolError):
    """The design was routed, but misses a setup or hold time at the board's clock."""


@dataclass(frozen=True)
class Survey:
    """The tools and databases that a script needs, by name."""

    found: dict[str, str]
    """Where each is."""
    missing: dict[str, str]
    """How to get each."""


def survey(script: str, environment: Mapping[str, str]) -> Survey:
    listed: list[str] = []
    with TemporaryDirectory() as folder:
        write_text(Path(folder, "build.sh"), script)
        status, complaint = _run(Path(folder), environment, listed.append, "--check")
    if status not in (0, _MISSING_STATUS):
        raise ToolError(f"the search for the tools failed:\n{complaint}")
    found = dict(re.findall(r"^  found (.*?): (.*)", "\n".join(listed), re.MULTILINE))
    missing = dict(re.findall(r"^  (?! )(.*?): (.*(?:\n    .*)*)", complaint, re.MULTILINE))
    # A tool that is there can still fail when it is tried.
    return Survey({name: found[name] for name in found if name not in missing}, missing)


def build(folder: Path, environment: Mapping[str, str]) -> None:
    """Make the bitstream, and log each step as the script announces it."""
    status, complaint = _run(folder, environment, lambda line: _log.info("%s", line))
    if status:
        failure = TimingError if status == _TIMING_STATUS else ToolError
        raise failure(f"{complaint}\nThe logs are in {folder}.")


def _run(
    folder: Path, environment: Mapping[str, str], on_line: Callable[[str], None], *arguments: str
) -> tuple[int, str]:
    """The script's status and its standard error. Its output goes to `on_line` as it comes."""
    if sys.platform == "win32":
        raise ToolError(
            "a build runs a shell script, which Windows cannot: build under WSL, or add --no-run "
            "and in the folder run `sh build.sh` under WSL, or `vivado -mode batch -source top.tcl`"
        )
    # The YoWASP tools come last on the path, so that our Python does not hide fasm2frames's.
    path = os.pathsep.join([os.environ.get("PATH", os.defpath), sysconfig.get_path("scripts")])
    with TemporaryFile() as complaint:
        with subprocess.Popen(
            ["/bin/sh", "build.sh", *arguments],
            cwd=folder,
            env={**os.environ, "PATH": path, **environment},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=complaint,
            encoding="utf-8",
            errors="replace",
        ) as script:
            for line in script.stdout or ():
                on_line(line.rstrip("\n"))
        complaint.seek(0)
        return script.returncode, complaint.read().decode(errors="replace").strip()


def databases(
    prjxray_db: str | os.PathLike[str] | None = None, chipdb: str | os.PathLike[str] | None = None
) -> dict[str, str]:
    """The script's variables for these, or the user's. It runs elsewhere, so they are absolute."""
    given = {"PRJXRAY_DB_DIR": prjxray_db, "ARTIX7_CHIPDB": chipdb}
    chosen = {name: path or os.environ.get(name) for name, path in given.items()}
    return {name: str(Path(path).absolute()) for name, path in chosen.items() if path}

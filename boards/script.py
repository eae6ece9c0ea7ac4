"""Runs the `build.sh` of a build folder, and reads what it says."""

import os
import re
import subprocess
import sys
import sysconfig
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from ..support.errors import ToolError
from ..support.files import write_text

_MISSING_STATUS, _TIMING_STATUS = 2, 3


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
    with TemporaryDirectory() as folder:
        write_text(Path(folder, "build.sh"), script)
        done = _run(Path(folder), environment, "--check")
    if done.returncode not in (0, _MISSING_STATUS):
        raise ToolError(f"the search for the tools failed:\n{done.stdout.strip()}")
    found = re.findall(r"^  found (.*?): (.*)", done.stdout, re.MULTILINE)
    missing = re.findall(r"^  (?!found | )(.*?): (.*(?:\n    .*)*)", done.stdout, re.MULTILINE)
    return Survey(dict(found), dict(missing))


def build(folder: Path, environment: Mapping[str, str]) -> str:
    """Make the bitstream, and return what the script says of timing."""
    done = _run(folder, environment)
    if done.returncode:
        failure = TimingError if done.returncode == _TIMING_STATUS else ToolError
        raise failure(f"{done.stdout.strip()}\nThe logs are in {folder}.")
    return done.stdout.strip()


def _run(
    folder: Path, environment: Mapping[str, str], *arguments: str
) -> subprocess.CompletedProcess[str]:
    if sys.platform == "win32":
        raise ToolError(
            "a build runs a shell script, which Windows cannot: build under WSL, or add --no-run "
            "and in the folder run `sh build.sh` under WSL, or `vivado -mode batch -source top.tcl`"
        )
    # The YoWASP tools come last on the path, so that our Python does not hide fasm2frames's.
    path = os.pathsep.join([os.environ.get("PATH", os.defpath), sysconfig.get_path("scripts")])
    return subprocess.run(
        ["/bin/sh", "build.sh", *arguments],
        cwd=folder,
        env={**os.environ, "PATH": path, **environment},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )


def databases(
    prjxray_db: str | os.PathLike[str] | None = None, chipdb: str | os.PathLike[str] | None = None
) -> dict[str, str]:
    """The script's variables for these, or the user's. It runs elsewhere, so they are absolute."""
    given = {"PRJXRAY_DB_DIR": prjxray_db, "ARTIX7_CHIPDB": chipdb}
    chosen = {name: path or os.environ.get(name) for name, path in given.items()}
    return {name: str(Path(path).absolute()) for name, path in chosen.items() if path}

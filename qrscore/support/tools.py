"""Running outside programs, and keeping what they build."""

import hashlib
import os
import re
import shutil
import signal
import subprocess
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from filelock import FileLock

from .errors import ToolError
from .files import cache_dir

_ERROR = re.compile(r"error:|^%?error|fatal", re.IGNORECASE)


def require(program: str, cure: str) -> str:
    """The path of a program on PATH."""
    path = shutil.which(program)
    if path is None:
        raise ToolError(f"{program} is not on PATH: {cure}")
    return path


def run(
    command: Sequence[str | Path], cwd: Path, env: Mapping[str, str] = {}, *, name: str = ""
) -> str:
    """Run a program, never through a shell, and return all that it printed."""
    done = subprocess.run(
        command,
        cwd=cwd,
        env={**os.environ, **env},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    if done.returncode:
        how = "failed" if done.returncode > 0 else f"failed ({signal.strsignal(-done.returncode)})"
        said = last_lines(done.stdout) or f"it said nothing, and its status was {done.returncode}"
        raise ToolError(f"{name or Path(command[0]).name} {how}:\n{said}")
    return done.stdout


def last_lines(text: str, count: int = 20) -> str:
    """The end of a log, after the first errors above it: a tool can print pages after an error."""
    lines = text.splitlines()
    errors = [line for line in lines[:-count] if _ERROR.search(line)]
    return "\n".join(errors[:count] + lines[-count:])


def cached_build(label: str, inputs: object, build: Callable[[Path], None]) -> Path:
    """The folder that `build` filled for these `inputs`, which are compared by their `repr`.

    Safe across processes: one builds while the others wait. An interrupted build starts afresh.
    """
    digest = hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]
    folder = cache_dir() / "builds" / f"{label}-{digest}"
    complete = folder / ".complete"
    if not complete.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{folder}.lock"):
            if not complete.exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                build(folder)
                complete.touch()
    return folder

"""Yosys, from its WebAssembly build on PyPI."""

from pathlib import Path

from . import yowasp
from .tools import run


def yosys(script: str, folder: Path) -> None:
    """Run a script in `folder`, the only place that it can see. The log goes to `yosys.log`."""
    (folder / "script.ys").write_text(script, encoding="utf-8")
    run([*yowasp.command("yosys"), "-q", "-l", "yosys.log", "script.ys"], folder, name="Yosys")

"""The FPGA tools that PyPI has as WebAssembly, from the YoWASP project."""

import functools
import os
import subprocess
import sys
from pathlib import Path

import platformdirs
from filelock import FileLock


def command(tool: str) -> list[str]:
    """What runs `tool`, such as `yosys` or `nextpnr_ice40`, even if its script is not on PATH."""
    main = f"import sys, yowasp_{tool} as tool; sys.exit(tool.run_{tool}(sys.argv[1:]))"
    words = [sys.executable, "-c", main]
    prepare(*words)
    return words


@functools.cache
def prepare(*words: str) -> None:
    """Start a tool once, while no other process of ours does, so that it is compiled and cached.

    YoWASP writes its cache in place. If two first runs overlap, the later one truncates a file
    that a third may be executing, and that one dies of a bus error without a word.
    """
    usual = platformdirs.user_cache_dir("YoWASP", appauthor=False)
    cache = Path(os.environ.get("YOWASP_CACHE_DIR", usual))
    cache.mkdir(parents=True, exist_ok=True)
    with FileLock(cache / "qrscore.lock"):
        # If this fails, so will the real run, which says why.
        subprocess.run([*words, "--version"], stdin=subprocess.DEVNULL, capture_output=True)

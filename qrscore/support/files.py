"""Writing files whole or not at all, and the user's cache."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

import platformdirs


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only if the block finishes."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid4().hex[:8]}.{path.name}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def cache_dir() -> Path:
    """Where builds and downloads are kept: `QRSCORE_CACHE`, or the platform's usual place."""
    chosen = os.environ.get("QRSCORE_CACHE")
    return Path(chosen).resolve() if chosen else platformdirs.user_cache_path("qrscore")

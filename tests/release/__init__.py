"""Tests that stand for the users of earlier releases. `capture.py` wrote each release's folder."""

from pathlib import Path

import pytest

STORED = {
    release: Path(__file__).parent / f"v{release.replace('.', '_')}"
    for release in ("0.1.0", "0.2.0")
}


def only(release):
    """Marks a test of what that release brought."""
    return pytest.mark.parametrize("release", [release])

"""The folders import one another only as `.importlinter` allows."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture
def package(tmp_path):
    """A copy of the package as it installs, with each linked folder in its link's place."""
    shutil.copytree(ROOT / "qrscore", tmp_path / "qrscore", ignore=shutil.ignore_patterns("*.pyc"))
    shutil.copy(ROOT / ".importlinter", tmp_path)
    return tmp_path / "qrscore"


def lint(package):
    command = [shutil.which("lint-imports", path=Path(sys.executable).parent), "--no-cache"]
    wide = {**os.environ, "COLUMNS": "200"}
    return subprocess.run(command, cwd=package.parent, env=wide, capture_output=True, text=True)


def test_the_layers_hold(package):
    result = lint(package)
    assert result.returncode == 0, result.stdout


def test_a_break_would_show(package):
    (package / "cli" / "shortcut.py").write_text("from ..ecg import read\n")
    (package / "ecg" / "upward.py").write_text("from ..sim import engine\n")
    assert "0 kept, 2 broken" in lint(package).stdout

import shutil

import pytest

from release import STORED


@pytest.fixture(autouse=True)
def _among_the_stored_files(tmp_path, monkeypatch):
    """Each test runs in a copy of the folder that 0.1.0 wrote."""
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

import gzip
import shutil

import pytest

from release import STORED


@pytest.fixture(params=STORED, scope="module")
def release(request):
    return request.param


@pytest.fixture(autouse=True)
def _among_the_stored_files(release, tmp_path, monkeypatch):
    """Each test runs once for each release, in a copy of the folder that it wrote, unpacked."""
    shutil.copytree(STORED[release], tmp_path, dirs_exist_ok=True)
    for path in list(tmp_path.glob("*.gz")):
        path.with_suffix("").write_bytes(gzip.decompress(path.read_bytes()))
    shutil.copy(tmp_path / "ecg.dat", tmp_path / "capture.bin")
    shutil.copy(tmp_path / "ecg.atr", tmp_path / "capture.atr")
    monkeypatch.chdir(tmp_path)

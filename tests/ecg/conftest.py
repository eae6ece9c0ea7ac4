import numpy as np
import pytest

from qrscore.ecg.synthetic import synthetic


@pytest.fixture(scope="session")
def counts():
    """Eight seconds of ECG at 360 Hz, 200 counts to the millivolt."""
    return synthetic(8)[0].samples().astype(np.int64)


@pytest.fixture
def write(tmp_path):
    """`write(name, content)` makes a file from bytes, text or lines, and gives its path."""

    def make(name, content, encoding="utf-8"):
        if not isinstance(content, str | bytes):
            content = "".join(f"{line}\n" for line in content)
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return path

    return make

import pytest

from qrscore.boards.engine import open_board


@pytest.fixture(scope="session")
def board():
    """The default core on the simulated board."""
    return open_board("sim")


@pytest.fixture(scope="session")
def wide_board():
    """Three bytes to a sample, offset binary, a rate adapter, and an index that soon wraps."""
    front_end = {"rate": 1000, "width": 20, "encoding": "unsigned", "microvolts": 0.5}
    return open_board("sim", "swt", front_end | {"index_bits": 10})

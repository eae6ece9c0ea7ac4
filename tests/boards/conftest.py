import pytest

from qrscore.boards.engine import open_board


@pytest.fixture(scope="session")
def board():
    """The default core on the simulated board."""
    return open_board("sim")


@pytest.fixture(scope="session")
def wide_board():
    """Three bytes to a sample, a rate adapter, and an index that wraps every second."""
    return open_board(
        "sim", "swt", {"rate": 1000, "width": 20, "microvolts": 0.5, "index_bits": 10}
    )

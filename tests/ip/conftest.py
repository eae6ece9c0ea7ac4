import pytest

from qrscore.sim.verilate import ROOT
from qrscore.support.tools import run


@pytest.fixture
def lint():
    """`lint(path)` fails on any warning that `verilator --lint-only` gives."""

    def check(path, *options):
        command = [ROOT / "bin" / "verilator_bin", "--lint-only", *options, path.name]
        run(command, path.parent, {"VERILATOR_ROOT": str(ROOT)})

    return check

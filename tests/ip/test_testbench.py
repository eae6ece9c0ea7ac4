"""`qrscore.testbench`, through the cocotb test and Makefile that `export` writes."""

import os
import sys
from pathlib import Path

import pytest
from cocotb_tools.check_results import get_results

from qrscore.api.exporting import export
from qrscore.support.errors import ToolError
from qrscore.support.tools import run


@pytest.fixture
def make(tool, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    settings = {"PATH": path, "COCOTB_RANDOM_SEED": "1", "MAKEFLAGS": ""}
    return lambda *words: run([tool("make"), *words], tmp_path, settings)


@pytest.mark.slow
def test_it_passes_under_icarus_and_fails_on_other_gateware(make, tool, tmp_path):
    tool("iverilog")
    settings = {"rate": 250, "width": 12, "encoding": "unsigned"}
    export(tmp_path, settings=settings)
    make("SIM=icarus", "DURATION=5")
    assert get_results(tmp_path / "results.xml") == (2, 0)

    export(tmp_path / "other", settings=settings | {"refractory": 0.5})
    with pytest.raises(ToolError):
        other = "VERILOG_SOURCES=other/qrscore_swt.v", "SIM_BUILD=other/build"
        make("SIM=icarus", "DURATION=5", "COCOTB_TEST_FILTER=equal", *other)
    assert "beat.sample differs" in (tmp_path / "results.xml").read_text()


def test_a_makefile_that_is_not_this_export_is_left_alone(tmp_path, caplog):
    assert tmp_path / "Makefile" in export(tmp_path)
    assert tmp_path / "Makefile" in export(tmp_path, settings={"rate": 250})
    assert tmp_path / "qrscore_threshold.mk" in export(tmp_path, core="threshold")

    (tmp_path / "Makefile").write_text("mine:\n")
    assert tmp_path / "qrscore_swt.mk" in export(tmp_path)
    assert (tmp_path / "Makefile").read_text() == "mine:\n"
    assert "make -f qrscore_swt.mk" in caplog.text

"""What `export` writes, in the hands of the tools that an integrator would give it to."""

import re
import sys
from pathlib import Path

import pytest
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

from qrscore.api.exporting import export
from qrscore.support.errors import ToolError
from qrscore.support.tools import run

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def simulate(tool, tmp_path):
    def run_icarus(*sources):
        run([tool("iverilog"), "-g2005", "-o", "tb", *sources], tmp_path)
        return run([tool("vvp"), "tb"], tmp_path)

    return run_icarus


def test_every_core_is_plain_verilog_that_lints(core, lint, tmp_path):
    verilog = export(tmp_path, core=core)[0]
    lint(verilog, "--default-language", "1364-2005")
    lint(verilog)
    assert not re.search(r"\\|lint_off|[^\x00-\x7f]", verilog.read_text())


@pytest.mark.slow
def test_every_core_passes_its_testbench(core, simulate, tmp_path):
    verdict = simulate(*export(tmp_path, core=core)[:2])
    assert int(re.match(r"PASS: (\d+) beats", verdict)[1]) >= 5


def test_the_testbench_passes_and_can_fail(simulate, tmp_path):
    sources = export(tmp_path, settings={"rate": 128, "width": 20})[:2]
    assert simulate(*sources).startswith("PASS: 10 beats")

    beats = tmp_path / "qrscore_swt_beats.hex"
    beats.write_text("8" + beats.read_text()[1:])
    with pytest.raises(ToolError, match="FAIL: beat 0 is"):
        simulate(*sources)
    beats.unlink()
    with pytest.raises(ToolError, match="FAIL: beat 0 is"):
        simulate(*sources)


def test_the_ports_speak_axi4_stream(tool, tmp_path, monkeypatch):
    tool("iverilog")
    monkeypatch.syspath_prepend(Path(__file__).parent)
    runner, top = get_runner("icarus"), {"hdl_toplevel": "qrscore_swt", "build_dir": tmp_path}
    runner.build(sources=export(tmp_path)[:1], timescale=("1ns", "1ns"), **top)
    assert get_results(runner.test(test_module="axis_bench", **top)) == (1, 0)


def test_fusesoc_runs_the_testbench(tool, tmp_path):
    tool("iverilog")
    export(tmp_path)
    (tmp_path / "fusesoc.conf").write_text("[main]\ncache_root = cache\n")
    command = "--config fusesoc.conf --cores-root . run --target sim qrscore:ecg:qrscore_swt"
    fusesoc = Path(sys.executable).with_name("fusesoc")
    assert "PASS: 10 beats" in run([fusesoc, *command.split()], tmp_path)


def test_the_packaging_script_is_tcl_in_any_folder(tool, tmp_path):
    folder = tmp_path / "a b [exit 1] $c"
    export(folder)
    (folder / "vivado.tcl").write_text(
        "proc unknown args { puts [join $args |]; return object }\nsource qrscore_swt_package.tcl\n"
    )
    calls = run([tool("tclsh"), "vivado.tcl"], folder)
    assert f"add_files|-norecurse|{{{folder}/qrscore_swt.v}}\n" in calls
    assert f"ipx::package_project|-root_dir|{folder}/ip/qrscore_swt|" in calls
    assert calls.endswith("ipx::save_core|object\nclose_project\n")


def test_the_verilog_example(simulate, tmp_path):
    core = export(tmp_path, settings={"rate": 250, "width": 12})[0]
    said = simulate(EXAMPLES / "rate_alarm_tb.v", EXAMPLES / "rate_alarm.v", core)
    # The core doubts the first three short intervals, which might be false beats.
    assert 5.0 < float(re.match(r"alarm at (\S+) s", said)[1]) < 5.8


def test_the_amaranth_example(tmp_path):
    said = run([sys.executable, EXAMPLES / "rate_alarm.py"], tmp_path)
    assert 0.9 < float(re.match(r"alarm at (\S+) s", said)[1]) < 1.7  # the second beat

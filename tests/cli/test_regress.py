"""`qrscore regress`, on an export with faults planted around it."""

import shlex
from xml.etree import ElementTree

import pytest
from waves import read_vcd

import qrscore
from qrscore.cli import main

AROUND = """
module around (
    input aclk, input aresetn,
    input [15:0] s_axis_tdata, input s_axis_tvalid, output s_axis_tready,
    output [63:0] m_axis_tdata, output m_axis_tvalid, input m_axis_tready, output spare
);
  wire [63:0] beat;
  reg waited = 0, used = 0, stale = 0;
  qrscore_swt core (.m_axis_tdata(beat), .*);
  always @(posedge aclk) begin
    waited <= m_axis_tvalid && !m_axis_tready;
    used <= used || m_axis_tvalid;
    if (!aresetn) stale <= used;
  end
  assign m_axis_tdata = beat ^ `FAULT;
endmodule
"""
FAULTS = {
    "rr": "{beat[31:0] >= 2000, 32'b0}",
    "unheld": "{63'b0, waited}",
    "unreset": "{stale, 49'b0}",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    recording, _ = qrscore.synthetic(30)
    (tmp_path / "a&b.csv").write_text("mV\n" + "\n".join(map(str, recording.millivolts)))
    (tmp_path / "flat.csv").write_text("mV\n" + "0.1\n0.11\n" * 2000)
    (tmp_path / "around.sv").write_text(AROUND)


def faulty(name):
    qrscore.export(".")
    return {"verilog": ["qrscore_swt.v", "around.sv"], "define": f"FAULT={FAULTS[name]}"}


def test_a_good_record_passes_and_a_bad_one_costs_only_itself(capsys):
    line = "regress a&b.csv flat.csv --fs 360 --gain 1 --seconds 10 --junit all.xml"
    assert main(line.split()) == 2
    out, err = capsys.readouterr()
    assert out.splitlines() == [
        "a&b: 5 tests passed; 12 beats equal over 3,600 samples",
        "swt on verilator: 5 tests passed in 1 record; 1 could not run",
    ]
    assert "flat: the model finds no beat" in err
    suites = ElementTree.parse("all.xml").getroot()
    assert [suites.get(count) for count in ("tests", "failures", "errors")] == ["6", "0", "1"]
    assert [suite.get("name") for suite in suites] == ["a&b", "flat"]


@pytest.mark.slow
def test_a_failure_says_what_where_and_how_to_repeat_it(capsys):
    define = faulty("rr")["define"]
    words = ["regress", "--fs", "360", "a&b.csv", "--seconds", "7"]
    words += ["--verilog", "qrscore_swt.v", "--verilog", "around.sv", "--define", define]
    assert main([*words, "--junit", "all.xml", "--seed", "7"]) == 1
    lines = capsys.readouterr().out.splitlines()

    beats = qrscore.detect("a&b.csv", fs=360).sample
    n = int((beats >= 2000).argmax())
    rr = beats[n] - beats[n - 1]
    assert lines[0] == "a&b: FAILED 5 of 5 tests"
    assert lines[1].startswith("  a&b, full_rate: beat.rr differs")
    assert f"model {rr}, engine {rr ^ 1} (beat {n}, R peak at {beats[n]})" in lines[1]
    assert lines[2] == "    waveform: a&b.around.full_rate.vcd"
    assert shlex.split(lines[3])[1:] == [
        *("qrscore", "regress", "a&b.csv", "--fs", "360", *words[4:], "--seed", "7")
    ]
    failures = ElementTree.parse("all.xml").findall("*/testcase/failure")
    assert len(failures) == 5
    assert all("a&b" in f.get("message") and "beat.rr" in f.get("message") for f in failures)

    waves = read_vcd("a&b.around.full_rate.vcd")
    assert [value for _, value in waves["model.differs"]] == [0, 1]
    assert waves["model.beat_rr"][-1] == (waves["model.differs"][1][0], rr)
    assert waves["harness.beat_rr"][-1] == (waves["model.differs"][1][0], rr ^ 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "passing", "reason"),
    [("unheld", 2, "changed or withdrew a beat"), ("unreset", 1, "beat.noisy differs")],
)
def test_a_fault_that_only_a_stall_or_a_reset_brings_out(fault, passing, reason):
    result = qrscore.regress("a&b.csv", fs=360, seconds=5, **faulty(fault))
    failures = [test.failure for test in result.tests]
    assert failures[:passing] == [None] * passing
    assert all(reason in failure for failure in failures[passing:])

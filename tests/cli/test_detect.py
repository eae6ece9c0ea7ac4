import json

import numpy as np
import pytest
import wfdb

import qrscore
from qrscore.cli import COMMANDS, main
from qrscore.ecg.synthetic import synthetic


@pytest.fixture
def records(tmp_path):
    """Two records at 500 Hz, and the true beats of each."""
    recording, truth = synthetic(12, rate=500, ectopic=0)
    signal = recording.millivolts.astype(float)[:, None]
    for name in ("a", "b"):
        wfdb.wrsamp(name, 500, ["mV"], ["II"], signal, fmt=["16"], write_dir=str(tmp_path))
    return truth


@pytest.mark.parametrize("engine", ["golden", "rtl"])
def test_csv_counts_the_file_s_own_samples(records, tmp_path, capsys, engine):
    assert main(["detect", str(tmp_path / "a"), "--engine", engine]) == 0
    header, *rows = capsys.readouterr().out.splitlines()
    assert header.startswith("sample,time_s,rr_ms,bpm,reliable")
    table = np.genfromtxt(rows, delimiter=",")
    assert np.abs(table[:, 0] - records).max() <= 3
    assert table[1:, 2] == pytest.approx(np.diff(records) * 2, abs=6)
    assert table[:, 4].tolist() == [0] + [1] * (len(records) - 1)


def test_formats_agree(records, tmp_path, capsys):
    assert main(["detect", str(tmp_path / "a.hea"), "--json"]) == 0
    samples = [beat["sample"] for beat in json.loads(capsys.readouterr().out)["beats"]]
    assert main(["detect", str(tmp_path), "--format", "wfdb", "--out", str(tmp_path / "o")]) == 0
    assert wfdb.rdann(str(tmp_path / "o" / "b"), "qrs").sample.tolist() == samples


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_bad_record_costs_only_itself(records, tmp_path, capsys, jobs):
    (tmp_path / "a.dat").write_bytes(b"\0" * 10)
    assert main(["detect", str(tmp_path), "--out", str(tmp_path / "o"), "--jobs", jobs]) == 2
    assert [path.name for path in (tmp_path / "o").iterdir()] == ["b.csv"]
    assert capsys.readouterr().err.count("error:") == 1


def test_an_input_is_never_overwritten(tmp_path, capsys):
    path = tmp_path / "ecg.csv"
    path.write_text("1\n2\n3\n")
    assert main(["detect", str(path), "--fs", "360", "--out", str(tmp_path)]) == 2
    assert "is an input" in capsys.readouterr().err
    assert path.read_text() == "1\n2\n3\n"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "2 records cannot go to stdout"),
        (["--out", "o", "--set", "hold=9"], "hold must be from"),
        (["--out", "o", "--engine", "board"], "--port"),
        (["--out", "o", "--simulator", "icarus"], "--engine cocotb"),
    ],
)
def test_bad_options_get_one_message(records, tmp_path, capsys, options, message):
    assert main(["detect", str(tmp_path), *options]) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert message in err
    assert err.count("\n") == 1


def test_diff_reports_each_record(records, tmp_path, capsys):
    assert main(["diff", str(tmp_path), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["mismatches"] == 0
    assert result["records"]["b"]["beats"] == len(records)
    assert main(["diff", str(tmp_path), "--engine", "golden"]) == 2


def test_cores_lists_parameters_with_their_changes(capsys):
    assert main(["cores", "--core", "swt", "--set", "hold=0.3"]) == 0
    assert "hold=0.3 " in capsys.readouterr().out
    assert main(["cores", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["multiband"]["latency_ms"] <= 770


def test_a_missing_compiler_is_named(records, tmp_path, capsys, monkeypatch):
    assert main(["doctor"]) == 0
    monkeypatch.setenv("CXX", "no-such-compiler")
    assert main(["doctor"]) == 2
    assert "MISSING" in capsys.readouterr().out
    assert main(["diff", str(tmp_path / "a")]) == 2
    assert "no-such-compiler is not on PATH" in capsys.readouterr().err


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"usage: qrscore {command}" in capsys.readouterr().out


def test_out_may_name_the_file_of_one_record(records, tmp_path, capsys):
    out = tmp_path / "beats.csv"
    assert main(["detect", str(tmp_path), "--out", str(out)]) == 2
    assert "2 records cannot share" in capsys.readouterr().err
    assert main(["detect", str(tmp_path / "a"), "--out", str(out)]) == 0
    assert len(out.read_text().splitlines()) == 1 + len(records)


def test_an_empty_result_says_why(tmp_path, capsys):
    np.save(tmp_path / "x.npy", np.full(3600, np.nan))
    assert main(["detect", str(tmp_path / "x.npy"), "--fs", "360"]) == 0
    out, err = capsys.readouterr()
    assert len(out.splitlines()) == 1
    assert "every sample is missing" in err
    assert "x: no beats" in err


@pytest.mark.slow
def test_every_command_and_function_runs_a_users_verilog(tmp_path, capsys):
    """The design gives a beat of class V for every `EVERY` samples."""
    (tmp_path / "inc").mkdir()
    (tmp_path / "inc" / "class.vh").write_text("`define CLASS 2'd3\n")
    (tmp_path / "ticker.v").write_text("""
        `include "class.vh"
        module ticker(input aclk, input aresetn,
                      input [15:0] s_axis_tdata, input s_axis_tvalid, output s_axis_tready,
                      output [63:0] m_axis_tdata, output reg m_axis_tvalid, input m_axis_tready);
          reg [31:0] count, peak;
          assign s_axis_tready = !m_axis_tvalid;
          assign m_axis_tdata = {12'd0, `CLASS, 18'd0, peak};
          always @(posedge aclk)
            if (!aresetn) begin count <= 0; m_axis_tvalid <= 0; end
            else if (m_axis_tvalid) m_axis_tvalid <= !m_axis_tready;
            else if (s_axis_tvalid) begin
              count <= count + 1; peak <= count; m_axis_tvalid <= count % `EVERY == 100;
            end
        endmodule
        module unused; endmodule
    """)
    np.save(tmp_path / "x.npy", synthetic(5)[0].millivolts)
    wfdb.wrann("x", "atr", np.array([100, 700]), ["V", "N"], write_dir=str(tmp_path))
    design = {"verilog": tmp_path / "ticker.v", "top": "ticker", "define": "EVERY=600"}
    design |= {"include": tmp_path / "inc", "fs": 360}
    words = [str(tmp_path / "x.npy"), "--json", *(f"--{k}={v}" for k, v in design.items())]

    def run(command, *more, status=0):
        assert main([command, *words, *more]) == status
        return json.loads(capsys.readouterr().out)

    assert [beat["sample"] for beat in run("detect")["beats"]] == [100, 700, 1300]
    assert run("score")["total"]["v_ppv"] == pytest.approx(100 / 3, abs=0.01)
    assert run("report")["detector"] == "ticker core, rtl engine"
    assert run("diff", "--out", str(tmp_path), status=1)["mismatches"] == 1
    assert (tmp_path / "x.ticker.vcd").is_file()
    assert qrscore.detect(tmp_path / "x.npy", **design).classes.tolist() == ["V"] * 3

"""Detectors with ports of their own: by role, in VHDL, and against their own model."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from waves import read_vcd

import qrscore
from qrscore.api.designs import open_design
from qrscore.api.engines import open_engine
from qrscore.cli import main
from qrscore.sim import vhdl
from qrscore.sim.engine import detect
from qrscore.support.errors import InputError
from qrscore.support.tools import run

DESIGNS = Path(__file__).with_name("designs")
ROLES = {"clock": "clk", "reset": "rst", "sample": "adc", "valid": "adc_valid", "pulse": "beat"}
LATE = {"verilog": DESIGNS / "late.v", "map": ROLES, "settings": {"encoding": "unsigned"}}
MODEL = f"{DESIGNS / 'late.py'}:"
RECORDING, TRUTH = qrscore.synthetic(12)

FREE = {"clock": "clk", "resetn": "rst_n", "sample": "x", "pulse": "inner.peak"}
INSIDE = {"clock": "detector.slow", "sample": "rom", "pulse": "detector.inner.peak"}
INDEXED = "clock=i_clk reset=i_rst sample=i_ecg valid=i_valid ready=o_ready count=i_ctr"
INDEXED += " index=o_location index_valid=o_location_valid"
KINDS = {
    "free": {"top": "free_running", "map": FREE, "tie": {"en": 1}},
    "divided": {
        "top": "free_running",
        "map": FREE,
        "tie": "en=1",
        "param": "DIVIDE=6",
        "clocks": 6,
    },
    "forced": {"top": "board", "map": {**FREE, **INSIDE}},
    "indexed": {"top": "indexed", "map": INDEXED.split()},
}


@pytest.mark.parametrize(
    "files", [["late.v"], pytest.param(["late.vhd", "slopes.vhd"], marks=pytest.mark.slow)], ids=str
)
def test_a_late_pulse_scores_with_its_delay_and_equals_its_model(files, database, tool, capsys):
    tool("ghdl" if "late.vhd" in files else "g++")
    words = [str(database("mitdb") / "103"), "--set", "encoding=unsigned"]
    words += [word for file in files for word in ("--verilog", str(DESIGNS / file))]
    words += [word for role, port in ROLES.items() for word in ("--map", f"{role}={port}")]
    assert main(["score", *words, "--delay", "auto", "--json"]) == 0
    out, err = capsys.readouterr()
    total = json.loads(out)["total"]
    assert total["der"] < 2
    assert 280 < total["delay_median_ms"] < 320
    assert 280 < int(err.split("--delay auto: the beats come ")[1].split()[0]) < 320

    assert main(["diff", *words, "--model", f"{MODEL}peaks", "--delay", "auto"]) == 0
    assert "the beats come 300 ms after" in capsys.readouterr().err


def test_without_its_delay_the_score_says_what_would_help(caplog):
    assert qrscore.score(RECORDING, reference=TRUTH, **LATE).tp == 0
    assert "--delay auto would" in caplog.text
    caplog.clear()
    assert qrscore.score(RECORDING, reference=TRUTH, delay=300, **LATE).der == 0
    assert qrscore.report(RECORDING, reference=TRUTH, delay="auto", **LATE).score.der == 0
    assert np.abs(qrscore.detect(RECORDING, delay="auto", **LATE).sample - TRUTH).max() < 4
    assert "would" not in caplog.text


@pytest.mark.parametrize(
    ("kind", "simulator"),
    [
        ("free", None),
        *(
            pytest.param(kind, None, marks=pytest.mark.slow)
            for kind in ("divided", "forced", "indexed")
        ),
        pytest.param("forced", "icarus", marks=pytest.mark.slow),
    ],
)
def test_each_kind_of_design_gives_exact_positions(kind, simulator, tool):
    tool("iverilog" if simulator else "g++")
    options = {"verilog": DESIGNS / "kinds.sv", "simulator": simulator, **KINDS[kind]}
    engine = open_engine("cocotb" if simulator else None, **options)
    # They lie on both sides of a block's end. A missing sample repeats the one before.
    positions = [0, 9, 1030, 32_763, 32_768, 33_999]
    samples = np.zeros(34_000, np.int32)
    samples[positions] = 100
    samples[500:510] = engine.params.missing
    samples[600] = 256 + 100  # which must not wrap round in 8 bits
    beats = detect(engine, samples)
    if kind == "indexed":
        assert beats["latency"].tolist() == [20] * len(positions)
    assert beats["sample"].tolist() == positions


def test_a_recording_that_clips_gets_a_scale_that_fits(caplog):
    options = {"verilog": DESIGNS / "kinds.sv", **KINDS["free"]}
    qrscore.detect(RECORDING, **options)
    microvolts = caplog.text.split("clip at 8 bits; --set microvolts=")[1].split()[0]
    assert float(microvolts) < 1.3 * 1000 * np.abs(RECORDING.millivolts).max() / 127
    caplog.clear()
    qrscore.detect(RECORDING, settings={"microvolts": microvolts}, **options)
    assert "clip" not in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("simulator", ["verilator", "icarus"])
def test_the_regression_holds_it_against_its_model(simulator, tmp_path, tool):
    tool("iverilog")
    options = {**LATE, "clocks": 2, "delay": 300, "seconds": 4, "simulator": simulator}
    if simulator == "verilator":
        assert qrscore.regress(RECORDING, model=f"{MODEL}peaks", **options).passed
        return
    result = qrscore.regress(RECORDING, model=f"{MODEL}one_short", waveforms=tmp_path, **options)
    assert {test.mismatch.beat for test in result.tests} == {3}
    waves = read_vcd(result.tests[0].waveform)
    assert [value for _, value in waves["model.differs"]] == [0, 1]
    assert waves["harness.beat_sample"][-1][1] == result.tests[0].mismatch.engine + 108


@pytest.mark.slow
def test_the_kept_wrapper_runs_as_a_design_with_our_ports(tmp_path):
    mapped = qrscore.detect(RECORDING, wrapper=tmp_path / "kept.v", **LATE)
    files = [tmp_path / "kept.v", LATE["verilog"]]
    kept = qrscore.detect(RECORDING, verilog=files, settings={"width": 12})
    assert kept.sample.tolist() == mapped.sample.tolist() != []


def test_a_model_is_scored_alone_and_fails_in_its_own_words(capsys):
    settings = {"width": 10, "encoding": "unsigned"}
    assert (
        qrscore.score(RECORDING, reference=TRUTH, model=f"{MODEL}peaks", settings=settings).der == 0
    )
    assert qrscore.detect(RECORDING, model=lambda x: [len(x) - 1]).sample.tolist() == [12 * 360 - 1]
    with pytest.raises(InputError) as error:
        qrscore.detect(RECORDING, model=f"{MODEL}broken")
    assert str(error.value).count('File "') == 1
    assert "samples[len(samples)]" in str(error.value)
    with pytest.raises(InputError, match="one whole index for each beat"):
        qrscore.detect(RECORDING, model=lambda samples: samples > 100)
    with pytest.raises(InputError, match="no function find; it has peaks, one_short, broken"):
        qrscore.detect(RECORDING, model=f"{MODEL}find")


@pytest.mark.parametrize(
    ("top", "guess"),
    [
        ("indexed", INDEXED.split()),
        ("free_running", [*(f"{role}={port}" for role, port in FREE.items()), "en=1"]),
    ],
)
def test_unknown_ports_get_a_command_to_paste(top, guess, database, capsys):
    words = ["detect", str(database("mitdb") / "100"), "--verilog", str(DESIGNS / "kinds.sv")]
    assert main([*words, "--top", top]) == 2
    command = shlex.split(capsys.readouterr().err.splitlines()[-1])
    assert command[:7] == ["qrscore", *words, "--top", top]
    assert sorted(command[8::2]) == sorted(guess)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"top": "board", "map": None},
            "no input for a sample(.|\n)*--top free_running (.|\n)*sample=rom",
        ),
        ({"top": None}, "several tops: name one of indexed, board with --top"),
        ({"map": {**FREE, "beat": "x"}}, "no such role"),
        ({"map": {**FREE, "pulse": "peak"}}, "Did you mean inner.peak"),
        ({"map": {**FREE, "pulse": "bpm"}}, r"1 bit, such as bpm\[0]"),
        ({"map": {**FREE, "pulse": "x); $finish; //"}}, "no such signal"),
        ({"map": {**FREE, "sample": "en"}}, "needs an input of 8 to 32 bits"),
        ({"map": {**FREE, "valid": "clk"}}, "gives clk two roles"),
        ({"map": {"clock": "clk", "sample": "x"}}, "either --map pulse"),
        ({"map": "clock"}, "is not NAME=VALUE"),
        ({"tie": "en=2"}, "does not fit"),
        ({"tie": "en=1); $finish; //"}, "give a whole number"),
        ({"tie": "clk=1"}, "with no role are en"),
        ({"param": "NONE=1"}, "NONE"),
        ({"settings": {"width": 9}}, "too few for width=9"),
        ({"wrapper": DESIGNS / "late.v"}, "would replace a file of yours"),
    ],
)
def test_a_bad_map_is_refused_with_the_cause(options, message):
    with pytest.raises(InputError, match=message):
        open_design(**{"verilog": DESIGNS / "kinds.sv", **KINDS["free"], **options})


def test_translated_vhdl_computes_what_ghdl_simulates(tool, tmp_path):
    source = DESIGNS / "operators.vhd"
    command = [tool("ghdl"), "-c", "--std=08", source, "-r", "printing", "--ieee-asserts=disable"]
    expected = run(command, tmp_path).split()
    (tmp_path / "printing.v").write_text(
        "module printing; reg clk = 0; wire [179:0] y; operators device (clk, y);\n"
        'initial repeat (300) begin #1 clk = 1; #1 clk = 0; $display("%b", y); end endmodule\n'
    )
    run([tool("iverilog"), "printing.v", vhdl.translate([source], "operators", {})], tmp_path)
    assert len(set(expected)) == 300
    assert run(["vvp", "a.out"], tmp_path).split() == expected


def test_vhdl_takes_generics_and_names_what_is_missing(tool, monkeypatch):
    tool("ghdl")
    files = [DESIGNS / "slopes.vhd", DESIGNS / "late.vhd"]
    design = open_design(verilog=files, map=ROLES, param={"THRESHOLD": 0b1010101})
    assert "00001010101)" in design.module.sources.files[0].read_text()
    assert design.module.module.instances["front"].name == "slopes"
    monkeypatch.setenv("PATH", "")
    with pytest.raises(qrscore.QrscoreError, match="apt install ghdl"):
        open_design(verilog=files, map=ROLES)

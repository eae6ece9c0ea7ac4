import re
import shlex

import pytest

from qrscore.cli import main
from qrscore.support.tools import run


def test_the_header_has_the_command_that_writes_it_again(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["export", "--fs", "250", "--bits", "12", "--out", "new/ip"]) == 0
    written = sorted(capsys.readouterr().out.split())
    assert written == sorted(f"new/ip/{path.name}" for path in tmp_path.glob("new/ip/*"))

    verilog = (tmp_path / "new/ip/qrscore_swt.v").read_text()
    assert "[11:0] a signed sample: 250 Hz" in verilog
    assert "| `rate` | 250 |" in (tmp_path / "new/ip/qrscore_swt.md").read_text()
    assert main(shlex.split(verilog.split("//   qrscore ")[1].splitlines()[0])) == 0
    assert (tmp_path / "DIR/qrscore_swt.v").read_text() == verilog


@pytest.mark.parametrize(
    "option, message",
    [
        ("--fs=50", "rate must be from 100"),
        ("--width=x", "width must be a whole number"),
        ("--source=max30003 --width=16", "the max30003 sets width=18, not 16"),
        ("--source=max30003 --set=encoding=unsigned", "sets encoding=signed"),
        ("--source=max30003 --clock-mhz=1", "--clock-mhz must be from 4"),
        ("--clock-mhz=50", "choose a --source"),
    ],
)
def test_a_bad_front_end_writes_nothing(option, message, tmp_path, capsys):
    assert main(["export", *option.split(), "--out", str(tmp_path / "ip")]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_file_in_the_way_is_left_alone(tmp_path, capsys):
    (tmp_path / "ip").write_text("mine")
    assert main(["export", "--out", str(tmp_path / "ip")]) == 2
    assert "ip: File exists" in capsys.readouterr().err
    assert (tmp_path / "ip").read_text() == "mine"


def test_a_range_too_small_for_an_ecg_is_pointed_out(tmp_path, capsys):
    assert main(["export", "--width=12", "--set=microvolts=0.01", "--out", str(tmp_path)]) == 0
    assert "finds no beat" in capsys.readouterr().err


@pytest.mark.parametrize("chip", ["ads1292r", "max30003"])
def test_a_reader_lints_and_fits_the_core_beside_it(chip, lint, tmp_path):
    assert main(["export", "--source", chip, "--clock-mhz", "50", "--out", str(tmp_path)]) == 0
    lint(tmp_path / f"qrscore_{chip}.v", "--default-language", "1364-2005")
    given, taken = (
        re.search(
            rf"`{port}_axis_tdata` \| \w+ \| (\d+) .* at (\d+) Hz and (\S+) µV per count\. (\S+)",
            (tmp_path / f"qrscore_{name}.md").read_text(),
        ).groups()
        for port, name in [("m", chip), ("s", "swt")]
    )
    assert given == taken


def test_the_testbench_streams_a_real_record_in_offset_binary(database, tool, tmp_path):
    record = database("mitdb") / "100"
    options = ["--record", str(record), "--seconds", "2", "--set", "encoding=unsigned"]
    assert main(["export", *options, "--out", str(tmp_path)]) == 0
    assert "0 marks a missing one, and 32768 is 0 V" in (tmp_path / "qrscore_swt.md").read_text()
    header = (tmp_path / "qrscore_swt.v").read_text()
    assert "an unsigned sample: 360 Hz, 5 uV per count; 0 if it is missing" in header
    words = (tmp_path / "qrscore_swt_samples.hex").read_text().split()
    assert int(words[0], 16) == 0x8000 - 29  # the record begins at -0.145 mV
    run([tool("iverilog"), "-g2005", "-o", "tb", "qrscore_swt_tb.v", "qrscore_swt.v"], tmp_path)
    assert "PASS: 3 beats" in run(["vvp", "tb"], tmp_path)

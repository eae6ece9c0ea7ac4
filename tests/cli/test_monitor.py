import json
import signal
import subprocess
import sys
from contextlib import nullcontext

import numpy as np
import pytest
import wfdb

from qrscore.api.detection import detect
from qrscore.boards.engine import open_board
from qrscore.boards.live import Update
from qrscore.boards.recorder import Recorder
from qrscore.cli import main
from qrscore.ecg.beats import COLUMNS
from qrscore.ecg.read import read
from qrscore.golden.blocks.reporter import BEAT_FIELDS
from qrscore.hdl.registry import parameters


def test_it_prints_the_beats_of_the_test_signal(capsys):
    assert main(["monitor", "--port", "sim", "--seconds", "1.8", "--json"]) == 0
    first, second = map(json.loads, capsys.readouterr().out.splitlines())
    assert (first["bpm"], first["reliable"]) == (None, False)
    assert (second["bpm"], second["rr_ms"], second["reliable"]) == (75, 800, True)
    assert list(second) == list(COLUMNS) and second["class"] == ""


def test_classes_are_shown_and_recorded(monkeypatch, tmp_path, capsys):
    beats = np.zeros(4, BEAT_FIELDS)
    beats["sample"], beats["rr"], beats["reliable"], beats["class"] = (
        [9, 99, 189, 279],
        90,
        1,
        range(4),
    )
    update = Update(np.zeros(360, np.int32), beats)
    board = open_board("sim")
    monkeypatch.setattr("qrscore.api.monitoring.open_board", lambda *_: board)
    monkeypatch.setattr("qrscore.api.monitoring.watch", lambda *_: (item for item in [update]))
    monkeypatch.setattr(type(board.params), "classifies", True)
    monkeypatch.setattr(type(board), "connect", lambda *_, **__: nullcontext())

    assert main(["monitor", "--port", "sim", "--record", str(tmp_path / "take")]) == 0
    assert [line.split()[-1] for line in capsys.readouterr().out.splitlines()] == ["bpm", *"NSV"]
    assert wfdb.rdann(str(tmp_path / "take"), "qrs").symbol == list("QNSV")
    assert main(["monitor", "--port", "sim", "--json"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [json.loads(line)["class"] for line in lines] == ["", *"NSV"]


def test_ctrl_c_keeps_the_recording(tmp_path):
    command = [sys.executable, "-m", "qrscore", "monitor", "--port", "sim", "--record", "new/take"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as monitor:
        lines = [monitor.stdout.readline() for _ in range(2)]
        monitor.send_signal(signal.SIGINT)
        _, said = monitor.communicate()
    assert monitor.returncode == 0 and "recorded" in said
    assert "800 ms   75.0 bpm" in lines[1]

    record = str(tmp_path / "new" / "take")
    assert wfdb.rdrecord(record).p_signal.max() == pytest.approx(1.08, abs=0.05)
    assert wfdb.rdann(record, "qrs").sample[:2].tolist() == detect(record).sample[:2].tolist()


@pytest.mark.parametrize("width", [12, 16, 20])
def test_a_recording_is_readable_before_it_is_closed(width, tmp_path):
    params = parameters("swt", {"width": width, "microvolts": 2})
    recorder = Recorder(tmp_path / "take.hea", params)
    recorder.add(Update(np.tile([500, params.missing, -250], 200), np.zeros(0, BEAT_FIELDS)))
    for finish in (lambda: None, recorder.close):
        finish()
        millivolts = read(tmp_path / "take").millivolts
        np.testing.assert_allclose(millivolts, np.tile([1, np.nan, -0.5], 200))


@pytest.mark.parametrize("name, message", [("take", "take.dat exists"), ("a b", "cannot name")])
def test_a_bad_name_is_refused_before_it_starts(name, message, tmp_path, capsys):
    (tmp_path / "take.dat").write_text("mine")
    assert main(["monitor", "--port", "sim", "--record", str(tmp_path / name)]) == 2
    assert message in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]

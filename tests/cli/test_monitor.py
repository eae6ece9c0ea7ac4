import json
import os
import re
import select
import signal
import subprocess
import sys
import termios
import time
from contextlib import contextmanager, nullcontext

import numpy as np
import pyte
import pytest
import wfdb
from rich.console import Console

from qrscore.api.detection import detect
from qrscore.api.monitoring import Poll, monitor
from qrscore.boards.chips import ECG_SECONDS, Fault
from qrscore.boards.engine import open_board
from qrscore.boards.live import Update
from qrscore.boards.recorder import Recorder
from qrscore.boards.simulated import SimulatedPort
from qrscore.cli import main
from qrscore.cli.scope import Scope
from qrscore.ecg.beats import COLUMNS
from qrscore.ecg.read import read
from qrscore.ecg.synthetic import synthetic
from qrscore.golden.blocks.reporter import BEAT_FIELDS
from qrscore.golden.model import Model
from qrscore.hdl.registry import parameters
from qrscore.ip.chips import CHIPS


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


@pytest.mark.slow
@pytest.mark.parametrize("chip, delay_s", [("ads1292r", 0.003), ("max30003", 0.020)])
def test_a_chip_gives_the_beats_of_its_ecg_and_of_the_model(chip, delay_s, tmp_path, capsys):
    options = ["--source", chip, "--seconds", "10", "--json", "--record", str(tmp_path / "take")]
    assert main(["monitor", "--port", "sim", *options]) == 0
    beats = list(map(json.loads, capsys.readouterr().out.splitlines()))

    params = parameters("swt", CHIPS[chip].settings)
    samples = wfdb.rdrecord(str(tmp_path / "take"), physical=False).d_signal[:, 0]
    expected = Model(params).feed(np.maximum(samples, params.missing).astype(np.int32)).beats
    fields = ["sample", "reliable", "noisy"]
    assert [tuple(beat[name] for name in fields) for beat in beats] == expected[fields].tolist()

    # The host misses the chip's first moments, and the clocks differ, so intervals are compared.
    times = np.array([beat["time_s"] for beat in beats])
    truth = synthetic(ECG_SECONDS)[1] / 360 + delay_s
    first = np.abs(truth - times[0]).argmin()
    assert len(times) >= 10 and abs(truth[first] - times[0]) < 0.07
    np.testing.assert_allclose(np.diff(times), np.diff(truth[first:][: len(times)]), atol=0.012)


@pytest.mark.slow
def test_it_names_what_is_wrong_with_a_chip(monkeypatch, caplog):
    ports = []

    def open_port(board, real_time=False):
        ports.append(SimulatedPort(board, 0.05))
        return ports[-1]

    monkeypatch.setattr("qrscore.boards.engine._open_port", open_port)
    polls = monitor("sim", source="max30003")
    next(polls)
    for fault, trouble in [
        (Fault.NONE, ""),
        (Fault.LEAD_OFF, "the max30003 has a lead off"),
        (Fault.UNPLUGGED, "the max30003 does not answer"),
        (Fault.WRONG_IDENTITY, "the max30003 answers with the wrong identity"),
        (Fault.NONE, ""),
    ]:
        ports[-1].chip.suffer(fault)
        *_, poll = (next(polls) for _ in range(4))
        assert poll.trouble == trouble and trouble in caplog.text
        assert np.isnan(poll.millivolts).tolist() == [bool(trouble)] * len(poll.millivolts) != []


@pytest.mark.parametrize(
    "options, message",
    [
        ("--source ad1", "ad1 is not simulated"),
        ("--source max30003 --set rate=360", "the max30003 sets rate=500, not 360"),
        ("--plot", "--plot needs a terminal"),
    ],
)
def test_what_cannot_be_shown_is_refused(options, message, capsys):
    assert main(["monitor", "--port", "sim", *options.split()]) == 2
    assert message in capsys.readouterr().err


def drawn(polls, width=89, height=16):
    scope, console = Scope(), Console(width=width, height=height)
    for poll in polls:
        scope.show(poll)
    return ["".join(part.text for part in line) for line in console.render_lines(scope)]


def test_the_plot_puts_each_mark_over_its_peak():
    millivolts = np.zeros(2000)
    millivolts[[300, 700, 1100]], millivolts[1600:] = 1, np.nan
    beats = [
        {"sample": sample, "class": name, "rr_ms": 1000, "reliable": not noisy, "noisy": noisy}
        for sample, name, noisy in [(300, "", False), (700, "N", False), (1100, "V", True)]
    ]
    poll = Poll("title", 400, millivolts, beats, True, "a lead is off")
    heading, marks, flags, top, *rest = drawn([poll])
    assert "60 bpm" in heading and "a lead is off" in heading and "└ 3 s" in rest[-2]
    peaks = [match.start() for match in re.finditer("[⠁-⣿]", top)]
    assert [(marks[at], flags[at : at + 2]) for at in peaks if marks[at] != " "] == [
        *(("?", "  "), ("N", "  "), ("V", "~*")),
    ]
    assert top.startswith("   1.00") and marks.endswith(" " + "░" * 17)

    silence = Poll("title", 400, np.full(2000, np.nan), [], True)
    assert "– bpm" in drawn([poll, silence])[0]
    assert all(drawn([poll], *size) for size in [(1, 1), (12, 3), (900, 60)])


@contextmanager
def plotting(folder, *options):
    """The far end of a pseudo-terminal in which the command runs, and its process."""
    far, near = os.openpty()
    termios.tcsetwinsize(near, (24, 100))
    command = [sys.executable, "-m", "qrscore", "monitor", "--port", "sim", "--plot", *options]
    environment = {**os.environ, "TERM": "xterm-256color", "PYTHONUTF8": "1"}
    environment = {k: v for k, v in environment.items() if k not in ("COLUMNS", "LINES")}
    ends = dict.fromkeys(["stdin", "stdout", "stderr"], near)
    with subprocess.Popen(command, cwd=folder, env=environment, **ends) as process:
        try:
            yield far, near, process
        finally:
            process.kill()
            os.close(far)
            os.close(near)


@pytest.mark.slow
def test_a_stopped_terminal_does_not_hold_up_the_link(tmp_path):
    screen = pyte.Screen(100, 24)
    terminal = pyte.ByteStream(screen)

    def read_until(done):
        while not done():
            assert process.poll() is None or select.select([far], [], [], 0)[0], screen.display
            if select.select([far], [], [], 0.1)[0]:
                terminal.feed(os.read(far, 1 << 16))

    with plotting(tmp_path, "--record", "take") as (far, near, process):
        read_until(lambda: "75 bpm" in screen.display[0] and screen.display[1].count("▼") >= 2)
        assert re.search("[⠁-⣿]", "".join(screen.display))

        termios.tcflow(near, termios.TCOOFF)  # as Ctrl-S does
        size = (signal_file := tmp_path / "take.dat").stat().st_size
        for _ in range(600):
            if signal_file.stat().st_size > size + 2 * 360 * 2:
                break
            time.sleep(0.1)
        else:
            pytest.fail("the recording stopped with the terminal")
        termios.tcflow(near, termios.TCOON)

        process.send_signal(signal.SIGINT)
        read_until(lambda: "recorded" in "".join(screen.display))
        assert process.wait() == 0 and not screen.cursor.hidden
    assert not np.isnan(read(tmp_path / "take").millivolts).any()
    assert set(np.diff(wfdb.rdann(str(tmp_path / "take"), "qrs").sample)) == {288}

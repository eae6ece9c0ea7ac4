"""Beats from the logs of other simulators."""

import json

import numpy as np
import pytest

import qrscore
from qrscore.cli import main
from qrscore.ecg.beat_log import read_beat_log
from qrscore.support.errors import InputError

RECORDING, TRUTH = qrscore.synthetic(20, ectopic=0.2)
PEAKS = TRUTH.tolist()


def lines(form, head="", tail=""):
    rows = (form.format(n=n, at=at, s=at / 360, ns=320 * at + 95) for n, at in enumerate(PEAKS, 1))
    return head + "\n".join(rows) + "\n" + tail


def per_sample(form, head=""):
    lit = {peak + k for peak in PEAKS for k in range(3)}
    rows = (form.format(n=n, ns=320 * n, x=n * 37 % 900, y=int(n in lit)) for n in range(7200))
    return head + "\n".join(rows)


CHATTER = "# Loading work.tb\n# Vivado Simulator 2023.2\nTime resolution is 1 ps\n"
LOGS = {
    "indices": lines("{at:8}"),
    "a list": str(PEAKS),
    "hexadecimal": lines("{at:06x}"),
    "floats": lines("{at:.6e}"),
    "among chatter": lines("R peak at {at}\nfed {n}00 samples", CHATTER, "24 beats in 7200\n"),
    "with a class": lines("N {at}").replace("N", "V", 3),
    "with a suffix": lines("R peak at {at} (normal)").replace("normal", "early", 3),
    "with its time": lines("# [{ns} ns] beat {n}: index={at} rr=300"),
    "numbered": lines("{n:7},{at:7}"),
    "seconds": lines("{s:.4f}"),
    "decimal commas": lines("{n};{s:.4f}", "beat;time\n").replace(".", ","),
    "milliseconds": "time (ms)\n" + "\n".join(str(round(at / 0.36)) for at in PEAKS),
    "both": lines("{at}\t{s:.3f}", "sample\ttime\n"),
    "empty cells": lines(",0,,{at}", "class,noisy,rr,sample\n"),
    "flags": per_sample("{y}").replace("0", "x", 2),
    "a table of samples": per_sample("{n},{ns},{x},{y}", "n,time,ecg,qrs\n"),
}


@pytest.mark.parametrize("form", LOGS)
def test_each_form_gives_the_same_beats(form, tmp_path):
    (tmp_path / "log").write_text(LOGS[form])
    assert read_beat_log(tmp_path / "log", RECORDING).sample.tolist() == PEAKS


@pytest.mark.parametrize("name", ["beats.csv", "beats.json", "beats.qrs"])
def test_our_own_files_score_and_diff_as_the_core_does(name, tmp_path):
    qrscore.detect(RECORDING).save(path := tmp_path / name)
    direct, logged = (qrscore.score(RECORDING, reference=TRUTH, test=x) for x in (None, path))
    assert logged.errors_ms.tolist() == direct.errors_ms.tolist()
    assert name == "beats.qrs" or logged.nn_kept == direct.nn_kept
    assert qrscore.diff(RECORDING, test=path).mismatch is None
    assert qrscore.diff(RECORDING, test=path, settings={"refractory": 0.5}, delay=9).mismatch


def test_an_ambiguous_log_names_its_columns(tmp_path):
    (path := tmp_path / "log").write_text("onset,peak\n" + "".join(f"{p - 9},{p}\n" for p in PEAKS))
    with pytest.raises(InputError, match=r"--test-column:\n.*1 \(onset\).*\n.*2 \(peak\)"):
        read_beat_log(path, RECORDING)
    for column in ("Peak", 2):
        assert read_beat_log(path, RECORDING, column=column).sample.tolist() == PEAKS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("no beats\n", "no numbers"),
        (lines("{at}") * 2, "no column looks like beats"),
        (lines("{n}"), "no column looks like beats"),
        (lines("{at}0"), "--test-fs"),
        ('{"rate": 360, "beats": [{"sam', "damaged"),
    ],
)
def test_a_log_that_cannot_be_right_is_refused(text, message, tmp_path):
    (tmp_path / "log").write_text(text)
    with pytest.raises(InputError, match=message):
        read_beat_log(tmp_path / "log", RECORDING)


def test_the_commands_take_late_beats_at_another_rate(database, tmp_path, capsys):
    record = database("mitdb") / "100"
    pulses = np.rint(qrscore.detect(record).time_s * 200).astype(int) + 50
    (tmp_path / "log").write_text("".join(f"R peak at {pulse}\n" for pulse in pulses))
    words = [str(record), "--test", str(tmp_path / "log"), "--test-fs", "200"]
    assert main(["score", *words]) == 0
    assert "--delay auto would" in capsys.readouterr().err
    assert main(["report", *words, "--delay", "auto", "--json", "--out", str(tmp_path)]) == 0
    assert json.loads(capsys.readouterr().out)["score"]["der"] < 0.1
    assert main(["diff", *words, "--delay", "250"]) == 0
    assert main(["diff", *words, "--delay", "255"]) == 1

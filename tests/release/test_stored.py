"""Files that a release wrote still open whole, and today's files still have their form."""

import csv
import json
from pathlib import Path

import pytest
import wfdb

import qrscore
from release import only
from release.interface import CLASSIFYING, output


def test_the_beat_files_hold_what_todays_do():
    """The signal is clean, so any release finds the same beats, to within a sample or two."""
    old = list(csv.DictReader(Path("beats/ecg.csv").read_text().splitlines()))
    new = list(csv.DictReader(output("detect ecg").splitlines()))
    old += json.loads(Path("beats/ecg.json").read_text())["beats"]
    new += json.loads(output("detect ecg --json"))["beats"]
    assert len(old) == len(new) > 20
    for before, now in zip(old, new, strict=True):
        assert list(now)[: len(before)] == list(before)
        for name, value in before.items():
            assert type(now[name]) is type(value)
            if value not in ("", None):
                assert float(now[name]) == pytest.approx(float(value), rel=0.02)


@only("0.2.0")
def test_files_with_classes_hold_what_todays_do():
    old = json.loads(Path("beats/mixed.json").read_text())["beats"]
    rows = list(csv.DictReader(Path("beats/mixed.csv").read_text().splitlines()))
    new = list(csv.DictReader(output(f"detect mixed {CLASSIFYING}").splitlines()))
    assert list(new[0])[: len(rows[0])] == list(rows[0]) == list(old[0])
    for beats in (old, rows, new):
        assert {"", "N", "V"} <= {beat["class"] for beat in beats} <= {"", "N", "S", "V"}

    score = qrscore.score("mixed", test_dir="beats", test_annotator="qrs")
    called_v = sum(row["V"] for row in score.confusion.values())
    assert (score.tp, called_v) == (len(old), [beat["class"] for beat in old].count("V"))


def test_its_annotations_are_scored():
    total = json.loads(output("score ecg --test-dir beats --json"))["total"]
    assert (total["tp"], total["fn"], total["fp"]) == (len(wfdb.rdann("ecg", "atr").sample), 0, 0)


@pytest.mark.parametrize("record, rate", [("take", 360), ("wide", 500)])
def test_its_recordings_open_whole(record, rate):
    beats, stored = qrscore.detect(record), wfdb.rdann(record, "qrs").sample
    assert beats.rate == rate and len(stored) >= 2
    assert beats.sample[: len(stored)] == pytest.approx(stored, abs=3)
    assert qrscore.score(record, reference="qrs").tp == len(stored)


def test_a_recording_is_read_to_its_last_sample():
    assert qrscore.diff("take").samples == wfdb.rdheader("take").sig_len

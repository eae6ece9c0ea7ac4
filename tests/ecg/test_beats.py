import json
from dataclasses import replace

import numpy as np
import pytest

from qrscore.ecg.beats import Beats, to_csv, to_json, write_annotations
from qrscore.ecg.score import read_reference


def beats(count=2):
    columns = [100, 90_000], [np.nan, 800.0], [False, True], [True, False]
    return Beats(250.0, *(np.array(column)[:count] for column in columns))


def test_csv_leaves_an_unknown_interval_empty():
    assert to_csv(beats()).splitlines() == [
        "sample,time_s,rr_ms,bpm,reliable,noisy,class",
        "100,0.4000,,,0,1,",
        "90000,360.0000,800.0,75.0,1,0,",
    ]


def test_json_has_null_for_an_unknown_interval():
    first, second = json.loads(to_json(beats()))["beats"]
    assert (first["rr_ms"], second["bpm"], second["reliable"]) == (None, 75, True)


@pytest.mark.parametrize("count", [0, 2])
def test_annotations_read_back_under_any_name(tmp_path, count):
    write_annotations(beats(count), tmp_path / "my ecg.v2.qrs1")
    marks = read_reference(tmp_path / "my ecg.v2", "qrs1", rate=250)
    assert (marks.rate, marks.sample.tolist()) == (250, [100, 90_000][:count])
    assert [file.name for file in tmp_path.iterdir()] == ["my ecg.v2.qrs1"]


@pytest.mark.parametrize(
    ("classes", "cells", "symbols"),
    [(None, ["", ""], "NN"), (np.array(["", "V"]), ["", "V"], "QV")],
)
def test_classes_reach_every_format(tmp_path, classes, cells, symbols):
    found = replace(beats(), classes=classes)
    assert [line.split(",")[-1] for line in to_csv(found).splitlines()[1:]] == cells
    assert [beat["class"] for beat in json.loads(to_json(found))["beats"]] == cells
    write_annotations(found, tmp_path / "x.qrs")
    assert "".join(read_reference(tmp_path / "x", "qrs").symbols) == symbols

import csv
import math
from functools import cache

import numpy as np
import pytest
import wfdb

from qrscore.ecg.formats.wfdb_annotations import read_annotations
from qrscore.ecg.score import Reference, Score, read_reference, score
from qrscore.support.errors import InputError


def reference(*samples, flutter=()):
    return Reference(360, np.array(samples, np.int64), flutter)


def tally(result):
    return result.tp, result.fn, result.fp


def test_counts_are_those_of_bxb(database):
    mitdb, bxb = database("mitdb"), database("bxb")
    marks = cache(read_reference)
    rows = list(csv.DictReader((bxb / "expected.csv").read_text().splitlines()))
    assert len(rows) > 96
    for row in rows:
        detections = marks(bxb / row["record"], row["annotator"]).sample
        result = score(marks(mitdb / row["record"]), detections, float(row["from_s"]))
        assert tally(result) == (int(row["tp"]), int(row["fn"]), int(row["fp"])), row


@pytest.mark.parametrize(("offset", "expected"), [(54, (1, 0, 0)), (55, (0, 1, 1))])
@pytest.mark.parametrize("sign", [1, -1])
def test_window_is_150_ms_inclusive(offset, sign, expected):
    assert tally(score(reference(1000), [1000 + sign * offset])) == expected


def test_nearer_of_two_detections_takes_the_beat():
    result = score(reference(1000, 2000), [960, 1005])
    assert (result.false.tolist(), result.missed.tolist()) == ([960], [2000])
    assert result.errors_ms == pytest.approx([5 / 0.36])


def test_detections_in_flutter_do_not_count():
    result = score(reference(100, 3000, flutter=((500, 2000),)), [100, 900, 2500, 3000])
    assert result.false.tolist() == [2500]


def test_a_pair_may_straddle_the_start():
    assert tally(score(reference(100, 365), [100, 355], from_s=1)) == (1, 0, 0)


def test_scores_add_up():
    total = score(reference(100, 500), [100]) + score(reference(100, 500), [109, 500, 900])
    assert tally(total) == (3, 1, 1)
    assert (total.se, total.ppv, total.der) == (75, 75, 50)
    assert total.timing_mean_ms == pytest.approx(25 / 3)
    assert total.within_10_ms == pytest.approx(200 / 3)


def test_shares_of_nothing_are_unknown():
    assert math.isnan(score(reference(), []).der)
    assert Score().figures()["se"] is None


@pytest.mark.parametrize("content", [b"", b"\x64\x04\x64", b"sample,time_s\n1,2\n"])
def test_a_damaged_annotation_file_is_refused(write, content):
    with pytest.raises(InputError, match="not a whole WFDB annotation file"):
        read_reference(write("x.atr", content).with_suffix(""))


def labelled(symbols, flutter=()):
    """A beat every 1000 samples, from 1000."""
    return Reference(360, 1000 * np.arange(1, len(symbols) + 1), flutter, np.array(list(symbols)))


def test_a_reliable_interval_is_right_only_between_successive_true_beats():
    found = [1000, 2000, 2500, 3000, 4000, 6000, 7000, 8000, 9000]  # one false, one missed
    reliable = [0, 1, 1, 0, 1, 1, 1, 1, 0]
    result = score(labelled("NjNNNNNVN"), found, reliable=reliable)
    assert result.intervals == {"reliable": 6, "wrong": 2, "nn": 6, "kept": 3}
    assert (result + result).wrong_among_reliable == pytest.approx(100 / 3)
    assert result.nn_kept == 50
    assert math.isnan(score(labelled("NN"), [1000, 2000]).nn_kept)


def test_intervals_before_the_start_or_in_flutter_are_not_scored():
    truth = labelled("NNNNN", flutter=((3100, 3900),))
    found = [500, 1000, 2000, 3000, 3500, 4000, 5000]
    result = score(truth, found, from_s=4, reliable=[1] * 7)
    assert result.intervals == {"reliable": 2, "wrong": 0, "nn": 2, "kept": 2}


def test_classes_are_counted_as_bxb_counts_them():
    truth = labelled("VrEVF/NAjF?L")
    classes = [*"VV", "", *"VVVSNSSS", "V"]
    found = [*np.delete(truth.sample, 3), 20_000]  # a V is missed, and the last V is false
    result = score(truth, found[::-1], classes=classes[::-1])
    assert (result.v_se, result.v_ppv) == (2 / 4 * 100, 2 / 4 * 100)
    assert (result.s_se, result.s_ppv) == (50, pytest.approx(100 / 3))
    assert result.confusion["V"] == {"N": 0, "S": 0, "V": 2, "F": 0, "Q": 1, "O": 1}
    assert score(truth, found).confusion is None


def annotate(folder, samples, symbols, **fields):
    wfdb.wrann("x", "atr", np.array(samples), list(symbols), write_dir=str(folder), **fields)
    return folder / "x"


@pytest.mark.parametrize("note", ["## made by a script", "## annotation type definitions"])
def test_a_note_at_sample_0_is_passed_over(tmp_path, note):
    path = annotate(tmp_path, [0, 70, 900_000], '"NV', aux_note=[note, "odd", ""], fs=128.5)
    marks = read_reference(path)
    assert (marks.rate, marks.sample.tolist(), "".join(marks.classes)) == (
        128.5,
        [70, 900_000],
        "NV",
    )


@pytest.mark.parametrize("rest", [b"\x64\x04\0\0", b"\x1a"], ids=["a beat", "an odd byte"])
def test_nothing_after_the_end_mark_is_read(tmp_path, rest):
    file = annotate(tmp_path, [70, 300], "NV").with_suffix(".atr")
    file.write_bytes(file.read_bytes() + rest)
    assert read_annotations(file).marks == [(70, "N"), (300, "V")]


def test_scoring_stops_at_the_end_of_the_record(tmp_path):
    (tmp_path / "x.hea").write_text("x 1 250 1000\nx.dat 16\n")
    marks = read_reference(annotate(tmp_path, [500, 995, 1500], "NNN"))
    assert marks.rate == 250
    assert tally(score(marks, [500, 1005, 1200])) == (2, 0, 0)
    assert tally(score(marks.at(500), [1000, 1500, 2400])) == (1, 1, 1)


def test_annotations_are_those_that_wfdb_reads(database):
    for name in ("203", "207", "217"):
        theirs = wfdb.rdann(str(database("mitdb") / name), "atr")
        ours = read_annotations(database("mitdb") / f"{name}.atr")
        assert ours.marks == list(zip(theirs.sample.tolist(), theirs.symbol, strict=True))


def test_the_delay_runs_from_the_true_peak_to_the_output():
    reference = Reference(1000, np.array([1000, 2000, 3000, 4000]))
    # Out of order, with a false beat. They leave at -50, 35, 36 and 400 ms from their R peaks.
    result = score(reference, [2010, 940, 2500, 3000, 4100], latency_ms=[25, 10, 0, 36, 300])
    assert result.delays_ms.tolist() == [-50, 35, 36, 400]
    assert (result.delay_median_ms, result.delay_spread_ms, result.on_time) == (35.5, 113.25, 50)
    assert (result + score(reference, [1000], latency_ms=[0])).on_time == 60
    assert score(reference, [1000]).figures()["delay_median_ms"] is None

import json

import numpy as np
import pytest
import wfdb

from qrscore.api.scoring import score
from qrscore.cli import main
from qrscore.ecg.synthetic import synthetic
from qrscore.support.errors import InputError

RECORDING, PEAKS = synthetic(20, rate=250)
BEATS = len(PEAKS)


def annotate(folder, name, annotator, peaks, rate=None):
    folder.mkdir(exist_ok=True)
    wfdb.wrann(name, annotator, peaks, ["N"] * len(peaks), fs=rate, write_dir=str(folder))


@pytest.fixture
def folder(tmp_path):
    """`a` is annotated in full, `b` lacks two beats, and `plain` has no annotations."""
    for name in ("a", "b", "plain"):
        RECORDING.samples(250).astype("<i2").tofile(tmp_path / f"{name}.dat")
        (tmp_path / f"{name}.hea").write_text(f"{name} 1 250\n{name}.dat 16 200 16 0 0 0 0 ii\n")
    annotate(tmp_path, "a", "atr", PEAKS)
    annotate(tmp_path, "b", "atr", PEAKS[2:])
    return tmp_path


@pytest.fixture
def run(capsys):
    def run(*words):
        status = main(["score", "--jobs", "1", *map(str, words)])
        return status, *capsys.readouterr()

    return run


def tallies(out):
    results = json.loads(out)
    rows = {**results["records"], "total": results["total"]}
    return {name: (row["tp"], row["fn"], row["fp"]) for name, row in rows.items()}


def test_a_folder_is_scored_by_record_and_in_total(run, folder):
    status, out, err = run(folder, "--json", "--jobs", 2)
    assert (status, err) == (0, "qrscore: skipping records with no annotations: plain\n")
    assert tallies(out) == {
        "a": (BEATS, 0, 0),
        "b": (BEATS - 2, 0, 2),
        "total": (2 * BEATS - 2, 0, 2),
    }


def test_the_table_from_a_later_start(run, folder):
    _, out, _ = run(folder / "b", "--from", (PEAKS[2] - 50) / 250)
    heading, record, total = (line.split() for line in out.splitlines())
    assert heading[:4] == ["record", "TP", "FN", "FP"]
    assert record[1:7] == total[1:7] == [str(BEATS - 2), "0", "0", "100.00", "100.00", "0.00"]


def test_a_bad_record_costs_only_itself(run, folder):
    (folder / "a.dat").unlink()
    status, out, err = run(folder, "--json")
    assert (status, list(tallies(out))) == (2, ["b", "total"])
    assert "a.dat is missing" in err


def test_each_lead_may_have_its_own_annotations(run, folder):
    annotate(folder, "plain", "ii", PEAKS)
    assert tallies(run(folder, "--json")[1])["plain"] == (BEATS, 0, 0)


@pytest.mark.parametrize(("rate", "scale"), [(None, 1), (1000, 4)])
def test_another_detectors_files_need_no_signal(run, folder, rate, scale):
    annotate(folder / "theirs", "a", "xyz", (PEAKS[1:] + 5) * scale, rate)
    (folder / "a.dat").unlink()
    _, out, _ = run(
        folder / "a", "--test-dir", folder / "theirs", "--test-annotator", "xyz", "--json"
    )
    assert tallies(out)["a"] == (BEATS - 1, 1, 0)
    assert json.loads(out)["total"]["timing_mean_ms"] == 20


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["plain"], "no plain.atr"),
        ([".", "--annotator", "ecg"], "no record has a .ecg file"),
        (["a", "--test-dir", "."], "a.qrs: no such annotation file"),
        (["a", "--test-dir", ".", "--core", "swt"], "drop --core"),
    ],
)
def test_failures_name_their_cause(run, folder, monkeypatch, words, cause):
    monkeypatch.chdir(folder)
    status, out, err = run(*words)
    assert (status, out) == (2, "")
    assert cause in err


def test_the_api_takes_files_or_arrays(folder):
    total = score(folder / "b") + score(RECORDING.millivolts, fs=250, reference=list(PEAKS))
    assert (total.tp, total.fn, total.fp) == (2 * BEATS - 2, 0, 2)
    with pytest.raises(InputError, match="pass the true positions"):
        score(RECORDING)
    with pytest.raises(InputError, match="whole sample positions"):
        score(RECORDING, reference=np.array(PEAKS) / 250)


def test_another_classifiers_files_get_class_figures_and_a_matrix(run, folder):
    for annotator, first in (("atr", "VVAN"), ("qrs", "VNSS")):
        wfdb.wrann("a", annotator, PEAKS, list(first.ljust(BEATS, "N")), write_dir=str(folder))
    total = json.loads(run(folder / "a", "--test-dir", folder, "--json")[1])["total"]
    assert [total[name] for name in ("v_se", "v_ppv", "s_se", "s_ppv")] == [50, 100, 100, 50]
    table, matrix = run(folder / "a", "--test-dir", folder)[1].split("\n\n")
    assert table.split()[-6:] == ["-", "-", "50.00", "100.00", "100.00", "50.00"]
    assert matrix.splitlines()[3].split() == ["V", "1", "0", "1", "0", "0", "0"]


def test_the_api_scores_annotation_files_too(folder):
    annotate(folder / "theirs", "a", "qrs", PEAKS[1:])
    assert score(folder / "a", test_dir=folder / "theirs").fn == 1


def test_a_forced_rate_moves_the_reference_with_the_samples(folder):
    (folder / "a.hea").write_text("a 1 1000\na.dat 16\n")
    assert score(folder / "a", force_fs=250).der == 0


def test_nested_records_of_one_name_go_by_their_folders(run, folder):
    for patient in ("db/p1/day1", "db/p2/day1"):
        (folder / patient).mkdir(parents=True)
        for file in folder.glob("a.*"):
            (folder / patient / file.name).write_bytes(file.read_bytes())
    assert list(tallies(run(folder / "db", "--json")[1])) == ["p1/day1/a", "p2/day1/a", "total"]


def test_an_unknown_keyword_is_a_type_error():
    with pytest.raises(TypeError, match=r"score\(\) got an unexpected keyword argument 'leed'"):
        score(RECORDING, leed="ii")

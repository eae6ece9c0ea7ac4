"""One ECG, saved in each kind of file, gives the same beats."""

import csv
from pathlib import Path

import edfio
import numpy as np
import pytest
from scipy.io import savemat

import qrscore
from qrscore.cli import main
from qrscore.ecg.synthetic import synthetic

RATE = 500
RECORDING, PEAKS = synthetic(12, rate=RATE)
COUNTS = RECORDING.samples(RATE)
MILLIS = np.arange(len(COUNTS)) * 2 + np.random.default_rng(0).integers(0, 2, len(COUNTS))


def wfdb_record(path):
    np.column_stack([COUNTS * 0, COUNTS * 5]).astype("<i2").tofile(path.with_suffix(".dat"))
    path.write_text("x 2 500 6000\nx.dat 16 1/NU 16 0 0 0 0 RESP\nx.dat 16 1/uV 16 0 0 0 0 II\n")


def edf(path):
    signal = edfio.EdfSignal(COUNTS / 200, RATE, label="ECG", physical_dimension="mV")
    edfio.Edf([signal]).write(path)


def timed_log(path):
    np.savetxt(path, np.column_stack([MILLIS, COUNTS + 512]), "%d", ";", header="ms;adc")


# name: (what writes it, whether it needs --fs)
FILES = {
    "x.hea": (wfdb_record, False),
    "x.edf": (edf, False),
    "x.csv": (timed_log, False),
    "x.mat": (lambda path: savemat(path, {"ecg": COUNTS / 2e5, "fs": RATE}), False),
    "x.npy": (lambda path: np.save(path, COUNTS / 200), True),
    "x.txt": (lambda path: np.savetxt(path, COUNTS * 37 + 2**23, "%d"), True),
    "x.hex": (lambda path: np.savetxt(path, COUNTS & 0xFFF, "%03x"), True),
    "x.raw": (lambda path: COUNTS.astype(">i2").tofile(path), True),
}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assert_true_beats(text):
    samples = [int(row["sample"]) for row in csv.DictReader(text.splitlines())]
    assert samples == pytest.approx(PEAKS.tolist(), abs=0.01 * RATE)


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_true_beats(name, capsys):
    save, needs_rate = FILES[name]
    save(Path(name))
    if needs_rate:
        assert main(["detect", name]) == 2
        assert "--fs" in capsys.readouterr().err
    assert main(["detect", name, *["--fs", str(RATE)] * needs_rate]) == 0
    assert_true_beats(capsys.readouterr().out)


def test_a_bad_file_in_a_folder_costs_only_itself(capsys):
    Path("a.csv").write_bytes(bytes(range(256)))
    edf(Path("b.edf"))
    assert main(["detect", ".", "--out", "beats", "--jobs", "1"]) == 2
    assert "a.csv: a binary file" in capsys.readouterr().err
    assert_true_beats(Path("beats/b.csv").read_text())


def test_an_output_never_replaces_an_input(capsys):
    timed_log(Path("x.csv"))
    before = Path("x.csv").read_bytes()
    assert main(["detect", "x.csv", "--out", "."]) == 2
    assert "is an input" in capsys.readouterr().err
    assert Path("x.csv").read_bytes() == before


def test_glitches_are_removed_before_resampling_smears_them():
    recording, peaks = synthetic(30, rate=250)
    spiked = recording.millivolts.copy()
    spiked[peaks[:-1] + np.diff(peaks) // 2] += 3
    assert qrscore.score(spiked, fs=250, reference=peaks).der == 0
    assert qrscore.score(spiked, fs=250, reference=peaks, settings={"deglitch": False}).der > 0

import tracemalloc

import numpy as np
import pytest

from qrscore.ecg.formats import channel
from qrscore.ecg.read import find_inputs, read, record_name, record_names, source_files
from qrscore.support.errors import InputError

SUFFIXES = ["csv", "hea", "dat", "edf", "bdf", "npy", "mat", "hex", "raw", "xyz"]
SUFFIXES += ["json", "xlsx", "wav", "mif", "coe"]


@pytest.fixture
def record(write, counts):
    def make(name):
        write(f"{name}.dat", counts.astype("<i2").tobytes())
        stem = name.rpartition("/")[2]
        return write(f"{name}.hea", [f"{stem} 1 360 {len(counts)}", f"{stem}.dat 16"])

    return make


def test_a_record_goes_by_any_of_its_names(record):
    header = record("a.1")
    names = [header, header.with_suffix(""), header.with_suffix(".dat"), header.parent]
    assert find_inputs(names) == [header]
    assert {record_name(name) for name in names[:3]} == {"a.1"}


def test_a_folder_gives_its_records_without_their_segments(record, write, tmp_path, caplog):
    record("part")
    whole = write("whole.hea", ["whole/1 1 360 2880", "part 2880"])
    write("LICENSE.txt", "terms")
    write("stray.csv", "1")
    assert find_inputs([tmp_path]) == [whole]
    assert "not stray.csv" in caplog.text
    assert {file.name for file in source_files(whole)} == {"whole.hea", "part.hea", "part.dat"}


def test_a_folder_of_files_or_of_folders(record, write, tmp_path):
    files = [write("files/a.csv", "1"), write("files/b.EDF", "1")]
    write("files/README.txt", "hello")
    assert find_inputs([tmp_path / "files"]) == files
    nested = record("patient/a")
    assert find_inputs([tmp_path]) == [nested]


def test_an_empty_folder_is_an_error_but_a_missing_file_fails_alone(tmp_path):
    with pytest.raises(InputError, match="no recordings"):
        find_inputs([tmp_path])
    (missing,) = find_inputs([tmp_path / "nothing"])
    with pytest.raises(InputError, match="nothing: no such file"):
        read(missing)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "content", [b"", b"Dear reader,\nno ECG here.\n", np.random.default_rng(0).bytes(4000)], ids=len
)
def test_what_is_no_recording_is_refused_by_name(write, suffix, content):
    with pytest.raises(InputError, match=rf"junk\.{suffix}: \S"):
        read(write(f"junk.{suffix}", content), fs=360)


def test_a_rate_is_never_guessed(write, counts):
    with pytest.raises(InputError, match="--fs"):
        read(write("x.txt", counts))


def test_the_files_own_rate_wins_with_a_warning(record, caplog):
    assert read(record("a"), fs=250).rate == 360
    assert "not --fs 250; --force-fs" in caplog.text
    assert read(record("a"), force_fs=250).rate == 250


@pytest.mark.parametrize("fs", [0, -360, 10, 1e6, np.nan])
def test_impossible_rates_are_refused(write, counts, fs):
    with pytest.raises(InputError, match="outside 50 to 48,000 Hz"):
        read(write("x.txt", counts), fs=fs)


@pytest.mark.parametrize("scale", [1e-6, 1, 3, 4000])
def test_unknown_gain_is_scaled_to_fit_with_a_warning(write, counts, scale, caplog):
    millivolts = read(write("x.txt", (counts + 2048) * scale), fs=360).millivolts
    assert 0.7 < millivolts.max() < 3
    assert "scaled to fit" in caplog.text


def test_gain_overrides_the_files_own(record, counts):
    assert read(record("a"), gain=100).millivolts == pytest.approx(counts / 100)
    with pytest.raises(InputError, match="--gain 0"):
        read(record("a"), gain=0)


def test_a_unit_that_cannot_be_right_is_pointed_out(write, counts, caplog):
    read(write("x.csv", ["ECG (V)", *counts]), fs=360)
    assert "check --gain" in caplog.text


def test_length_is_limited_before_anything_is_read(write):
    header = write("x.hea", [f"x 1 360 {channel.MAX_SAMPLES + 1}", "x.dat 16"])
    with pytest.raises(InputError, match="over the limit"):
        read(header)


@pytest.mark.slow
@pytest.mark.parametrize("rate", [360, 250])
def test_a_day_takes_little_more_memory_than_its_samples(write, counts, rate):
    length = 86_400 * rate
    write("day.dat", np.resize(counts.astype("<i2"), length).tobytes())
    header = write("day.hea", [f"day 1 {rate} {length}", "day.dat 16"])
    tracemalloc.start()
    try:
        samples = read(header).samples()
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert len(samples) == pytest.approx(86_400 * 360, abs=1)
    assert peak < 300e6


def test_a_database_in_nested_folders(record, write, tmp_path):
    headers = [record("p0/p01/rec"), record("p0/p02/rec"), record("p1/other")]
    write("RECORDS", "p0/")
    write("subjects.csv", "age")
    assert find_inputs([tmp_path]) == headers
    assert record_names(headers) == ["p0/p01/rec", "p0/p02/rec", "p1/other"]
    assert record_names(headers[1:]) == ["rec", "other"]


def test_running_out_of_memory_is_an_error_like_any_other(record, monkeypatch):
    monkeypatch.setattr(np, "empty", lambda *_: bytearray(1 << 60))
    with pytest.raises(InputError, match="not enough memory"):
        read(record("a"))

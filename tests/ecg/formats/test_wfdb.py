import numpy as np
import pytest
import wfdb

from qrscore.ecg.formats import wfdb_record
from qrscore.ecg.read import read
from qrscore.support.errors import InputError


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(wfdb_record, "_BLOCK", 2001)


@pytest.fixture
def save(tmp_path):
    """Write a record with wfdb itself, from counts by signal name."""

    def make(name, signals, fmt="16", gain=200.0, unit="mV", baseline=0):
        n = len(signals)
        wfdb.wrsamp(
            name,
            360,
            [unit] * n,
            list(signals),
            d_signal=np.column_stack(list(signals.values())),
            fmt=[fmt] * n,
            adc_gain=[gain] * n,
            baseline=[baseline] * n,
            write_dir=str(tmp_path),
        )
        return tmp_path / name

    return make


@pytest.mark.parametrize(
    ("fmt", "bits"),
    [
        ("16", 16),
        ("24", 24),
        ("32", 32),
        ("80", 8),
        ("212", 12),
        ("508", 8),
        ("516", 16),
        ("524", 24),
    ],
)
def test_formats_that_wfdb_writes(save, counts, fmt, bits):
    small = counts[:-1] // 4  # an odd count leaves format 212 half a pair
    stored = small + 7
    stored[100:110] = -(1 << bits - 1)
    path = save("x", {"RESP": small * 0, "ABP": -small, "II": stored}, fmt, 50.0, baseline=7)
    expected = small / 50
    expected[100:110] = np.nan
    recording = read(path)
    assert (recording.lead, recording.rate) == ("II", 360)
    assert recording.millivolts == pytest.approx(expected, nan_ok=True)


def pack_310(counts):
    a, b, c = (counts & 0x3FF).reshape(-1, 3).T
    return np.column_stack([a << 1 | (c & 31) << 11, b << 1 | c >> 5 << 11]).astype("<u2")


def pack_311(counts):
    a, b, c = (counts & 0x3FF).reshape(-1, 3).T
    return (a | b << 10 | c << 20).astype("<u4")


@pytest.mark.parametrize(
    ("fmt", "pack"),
    [
        (8, lambda counts: np.diff(counts, prepend=0).astype("i1")),
        (61, lambda counts: counts.astype(">i2")),
        (160, lambda counts: (counts + 32768).astype("<u2")),
        (310, pack_310),
        (311, pack_311),
    ],
)
def test_formats_that_wfdb_only_reads(write, counts, fmt, pack):
    write("x.dat", pack(counts).tobytes())
    header = write("x.hea", [f"x 1 360 {len(counts)}", f"x.dat {fmt} 200 10 0 0 0 0 II"])
    assert np.array_equal(read(header).samples(), counts)


@pytest.mark.parametrize("gain", ["0.2/uV", "0.2/µV", "2e5/V", "200", "0"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "latin-1"])
def test_units_and_a_header_with_no_length(write, counts, gain, encoding):
    write("x.dat", b"skip" + counts.astype("<i2").tobytes())
    header = write("x.hea", f"# note\r\nx 1 360\r\nx.dat 16+4 {gain} 16 0 0 0 0 ECG\r\n", encoding)
    assert np.array_equal(read(header).samples(), counts)


@pytest.mark.parametrize(("fmt", "dtype"), [(16, "<i2"), (61, ">i2")])
def test_a_signal_keeps_its_own_rate_in_a_multi_rate_record(write, counts, fmt, dtype):
    frames = np.column_stack([np.zeros(len(counts) // 4), counts.reshape(-1, 4)])
    write("x.dat", frames.astype(dtype).tobytes())
    lines = [f"x.dat {fmt} 10/mmHg 16 0 0 0 0 ABP", f"x.dat {fmt}x4 200 16 0 0 0 0 II"]
    recording = read(write("x.hea", [f"x 2 90 {len(frames)}", *lines]))
    assert recording.rate == 360
    assert np.array_equal(recording.samples(), counts)


def test_skew_is_taken_out(write, counts):
    write("x.dat", counts.astype("<i2").tobytes())
    header = write("x.hea", [f"x 1 360 {len(counts)}", "x.dat 16:3 200 16 0 0 0 0 II"])
    assert np.array_equal(read(header).samples()[:-3], counts[3:])


def test_segments_may_differ_in_gain_and_signals(save, write, counts):
    save("a", {"II": counts[:1000]})
    save("b", {"PLETH": counts[:200]})
    save("c", {"PLETH": counts[1300:] * 0, "II": counts[1300:] * 2}, gain=0.4, unit="uV")
    write("x_layout.hea", ["x_layout 2 360 0", "~ 0 1/NU 16 0 0 0 0 PLETH", "~ 0 80 8 0 0 0 0 II"])
    header = write("x.hea", ["x/5 2 360 2880", "x_layout 0", "a 1000", "~ 100", "b 200", "c 1580"])
    expected = counts.copy()
    expected[1000:1300] = -32768
    assert np.array_equal(read(header).samples(), expected)


def test_leads_go_by_name_in_any_case_or_by_number(save, counts):
    path = save("x", {"MLII": counts, "V5": -counts})
    assert [read(path, lead=lead).lead for lead in (None, "v5", "1")] == ["MLII", "V5", "V5"]
    with pytest.raises(InputError, match=r"no lead 'V9'.*0 MLII, 1 V5"):
        read(path, lead="V9")


def test_a_record_with_no_ecg_is_not_taken_for_one(save, counts):
    with pytest.raises(InputError, match="no signal looks like an ECG"):
        read(save("x", {"ABP": counts, "PLETH": counts}))


@pytest.mark.parametrize(("fmt", "cause"), [("212", "truncated"), ("516", "cannot decode")])
def test_a_truncated_signal_file(save, counts, fmt, cause):
    data = save("x", {"II": counts}, fmt).with_suffix(".dat")
    data.write_bytes(data.read_bytes()[:1000])
    with pytest.raises(InputError, match=cause):
        read(data)


@pytest.mark.parametrize(("lost", "given"), [(".dat", ".hea"), (".hea", ".dat")])
def test_half_a_record(save, counts, lost, given):
    path = save("x", {"II": counts})
    path.with_suffix(lost).unlink()
    with pytest.raises(InputError, match=f"x{lost} is missing"):
        read(path.with_suffix(given))


@pytest.mark.parametrize("name", ["mitdb/207", "nstdb/118e_6", "ludb/1", "ptbdb/s0291lre"])
def test_real_records_read_as_wfdb_reads_them(database, name, monkeypatch):
    monkeypatch.undo()
    folder, name = name.split("/")
    theirs = wfdb.rdrecord(str(database(folder) / name))
    ours = read(database(folder) / name, lead=theirs.sig_name[-1])
    assert np.allclose(ours.millivolts, theirs.p_signal[:, -1], atol=1e-5, equal_nan=True)


@pytest.mark.parametrize("fmt", ["24", "80", "516"])
@pytest.mark.parametrize("line", ["x 1 3.6E2 2880", "x 1 +360 0", "x 1 .36e+3/10(0)"])
def test_any_legal_rate_and_length(save, counts, fmt, line):
    header = save("x", {"II": counts // 4}, fmt).with_suffix(".hea")
    header.write_text("\n".join([line, *header.read_text().splitlines()[1:]]))
    assert np.array_equal(read(header).samples(), counts // 4)

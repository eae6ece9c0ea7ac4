import edfio
import numpy as np
import pytest

from qrscore.ecg.read import read
from qrscore.support.errors import InputError


def edf_bytes(counts, unit="uV", per_count=5, bdf=False, plus=False):
    file, signal = (edfio.Bdf, edfio.BdfSignal) if bdf else (edfio.Edf, edfio.EdfSignal)
    signals = [
        signal(np.sin(np.arange(800.0)), 100, label="EEG Fpz-Cz", physical_dimension="uV"),
        signal(counts * float(per_count), 360, label="ECG II", physical_dimension=unit),
    ]
    notes = [edfio.EdfAnnotation(1, None, "lights off")] if plus else None
    return file(signals, annotations=notes).to_bytes()


@pytest.mark.parametrize(("unit", "per_count"), [("uV", 5), ("mV", 5e-3), ("V", 5e-6)])
@pytest.mark.parametrize("bdf", [False, True])
@pytest.mark.parametrize("plus", [False, True])
def test_the_ecg_is_found_with_its_own_rate_and_unit(write, counts, unit, per_count, bdf, plus):
    path = write("x.bdf" if bdf else "x.edf", edf_bytes(counts, unit, per_count, bdf, plus))
    recording = read(path)
    assert (recording.lead, recording.rate) == ("ECG II", 360)
    assert np.array_equal(recording.samples(), counts)


def test_a_micro_sign_in_the_header(write, counts):
    path = write("x.edf", edf_bytes(counts).replace(b"uV      ", b"\xb5V      "))
    assert np.array_equal(read(path, lead="ii").samples(), counts)


@pytest.mark.parametrize(("kept", "cause"), [(4000, "truncated"), (300, "not a whole")])
def test_a_truncated_file(write, counts, kept, cause):
    with pytest.raises(InputError, match=cause):
        read(write("x.edf", edf_bytes(counts)[:kept]))


def test_a_file_that_was_never_closed(write, counts):
    content = edf_bytes(counts)
    path = write("x.edf", content[:236] + b"-1      " + content[244:])
    assert np.array_equal(read(path).samples(), counts)


@pytest.mark.parametrize("bdf", [False, True])
def test_an_interruption_is_a_gap(write, counts, bdf):
    content = edf_bytes(counts, bdf=bdf, plus=True).replace(b"DF+C", b"DF+D")
    assert read(write("whole.edf", content)).seconds == 8
    samples = read(write("x.edf", content.replace(b"+7\x14\x14", b"+9\x14\x14"))).samples()
    assert np.array_equal(samples, np.insert(counts, 7 * 360, [-32768] * 720))
    with pytest.raises(InputError, match="overlap"):
        read(write("x.edf", content.replace(b"+7\x14\x14", b"+3\x14\x14")))


def test_decimal_commas_in_the_header(write, counts):
    content = edf_bytes(counts, "mV", 5e-3)
    content = content[:244] + b"1,0     " + content[252:768].replace(b".", b",") + content[768:]
    path = write("x.edf", content)
    assert np.array_equal(read(path).samples(), counts)
    assert path.read_bytes() == content

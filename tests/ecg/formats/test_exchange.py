"""The formats in which clinics exchange ECGs: ISHNE, HL7 aECG, DICOM and SCP-ECG."""

import gzip
import struct
from pathlib import Path

import numpy as np
import pydicom.data
import pytest

import qrscore
from qrscore.ecg.read import find_inputs, read
from qrscore.support.errors import InputError

DICOM_SAMPLES = Path(pydicom.data.__file__).with_name("test_files")


def ishne(leads, count=None, codes=(6, 11)):
    """Leads at 360 Hz, of 5 and 2.5 µV, after a comment of odd length."""
    header = bytearray(b"ISHNE1.0".ljust(522, b"\0") + b"a comment")
    struct.pack_into("<4i", header, 10, 9, count or len(leads[0]), 522, len(header))
    struct.pack_into("<3h", header, 156, len(leads), *codes)
    struct.pack_into("<2h", header, 206, 5000, 2500)
    struct.pack_into("<h", header, 272, 360)
    return bytes(header) + np.column_stack(leads).astype("<i2").tobytes()


@pytest.mark.parametrize("count", [2880, 2 * 2880], ids=["of one lead", "of all leads"])
def test_ishne(write, counts, count):
    path = write("x.ecg", ishne([counts, -2 * counts], count))
    assert (read(path).rate, read(path).lead) == (360, "II")
    assert np.array_equal(read(path).samples(), counts)
    assert np.array_equal(read(path, lead="V1").samples(), -counts)


def test_any_format_s_leads_are_checked_for_an_ecg(write, counts, caplog):
    path = write("x.ecg", ishne([np.random.default_rng(0).normal(0, 40, len(counts)), counts]))
    assert read(path).lead == "II"
    assert "but signal 1 V1 does; --lead 1" in caplog.text


def aecg(counts, increment='value="2.77778" unit="ms"'):
    def series(tag, leads):
        sequences = [f'<code code="TIME_RELATIVE"/><value><increment {increment}/></value>']
        sequences += (
            f'<code code="MDC_ECG_LEAD_{name}"/><value><origin value="0.1" unit="mV"/>'
            f'<scale value="2.5" unit="uV"/><digits>\n{" ".join(map(str, 2 * x - 40))}</digits>'
            "</value>"
            for name, x in leads.items()
        )
        inner = "".join(f"<component><sequence>{x}</sequence></component>" for x in sequences)
        return f"<component><sequenceSet>{inner}</sequenceSet></component>{tag}"

    median = series("", {"I": counts[:300]})
    strips = series(
        f"<derivation><derivedSeries>{median}</derivedSeries></derivation>", {"V2": counts[:900]}
    )
    rhythm = series("", {"I": counts, "AVR": -counts})
    return (
        '<?xml version="1.0"?>\n<AnnotatedECG xmlns="urn:hl7-org:v3">'
        f"<component><series>{strips}{rhythm}</series></component></AnnotatedECG>"
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_aecg_gives_its_rhythm_strip(write, counts, encoding):
    path = write("x.xml", aecg(counts), encoding)
    assert (read(path).rate, read(path).lead) == (360, "I")
    assert np.array_equal(read(path).samples(), counts)
    assert np.array_equal(read(path, lead="aVR").samples(), -counts)


def test_aecg_with_no_increment_needs_a_rate(write, counts):
    path = write("x.xml", aecg(counts, increment=""))
    with pytest.raises(InputError, match="--fs"):
        read(path)
    assert read(path, fs=250).rate == 250


def test_dicom_from_a_real_cart_gives_the_beats_that_the_cart_marked():
    path = DICOM_SAMPLES / "waveform_ecg.dcm"
    notes = pydicom.dcmread(path).WaveformAnnotationSequence
    marks = [note.ReferencedSamplePositions for note in notes if "Fiducial Point" in str(note)]
    recording = read(path, lead="II")
    assert (recording.rate, recording.seconds) == (1000, 10)
    assert 1 < np.ptp(recording.millivolts) < 2
    assert qrscore.detect(recording).sample == pytest.approx(marks[1:], abs=5)  # 0 is the median's


def refusals(counts):
    xml, dicom = aecg(counts), (DICOM_SAMPLES / "waveform_ecg.dcm").read_bytes()
    entity = xml.replace("\n", '<!DOCTYPE a [<!ENTITY e "1">]>', 1)
    return {
        "truncated: it holds": ("x.ecg", ishne([counts, counts])[:-400]),
        "ISHNE header is not whole": ("x.ecg", ishne([counts])[:300]),
        "ISHNE header is damaged": ("x.ecg", b"ISHNE1.0" + bytes(900)),
        "ISHNE file of annotations": ("x.ann", b"ANN  1.0" + bytes(900)),
        "not a whole HL7 aECG": ("x.xml", xml[:-99]),
        "defines entities": ("x.xml", entity),
        "lead I of the aECG": ("x.xml", xml.replace("<digits>", "<digits>x ")),
        "XML that is not HL7 aECG": ("x.xml", "<RestingECG><Data>AAECAwQF</Data></RestingECG>"),
        "not a whole DICOM": ("x.dcm", dicom[:99_000]),
        "DICOM file with no waveform": ("x", (DICOM_SAMPLES / "CT_small.dcm").read_bytes()),
        "SCP-ECG": ("x.bin", bytes(16) + b"SCPECG" + bytes(900)),
    }


def test_each_refusal_names_the_format_and_the_cause(write, counts):
    for cause, (name, content) in refusals(counts).items():
        with pytest.raises(InputError, match=cause):
            read(write(name, content), fs=360)


def test_a_folder_gives_these_but_not_other_xml(write, counts, tmp_path):
    paths = [write("a.ecg.gz", gzip.compress(ishne([counts]))), write("b.xml", aecg(counts))]
    write("settings.xml", "<settings/>")
    assert find_inputs([tmp_path]) == paths

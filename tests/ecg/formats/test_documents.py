"""JSON, workbooks and audio."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest
import soundfile
import xlsxwriter

from qrscore.ecg.read import read
from qrscore.support.errors import InputError


def at(i):
    return datetime(2024, 2, 29, 23, 59, 58) + timedelta(seconds=i / 360)


def packets(x):
    return [(i / 0.36, x[i : i + 16]) for i in range(0, len(x), 16)]


# Each is made from microvolts.
DOCUMENTS = {
    "a named array": lambda x: {"fs": 360, "ecg_uV": x},
    "nested": lambda x: {
        "acc": {"sampleRate": 720, "unit": "mg", "values": x + x},
        "ecg": {"sampleRate": 360, "unit": "uV", "values": x},
    },
    "leads": lambda x: {
        "sampling_rate": 360,
        "leads": [{"name": n, "unit": "uV", "samples": x[::s]} for n, s in [("P", -1), ("II", 1)]],
    },
    "records": lambda x: [{"time": at(i).isoformat(), "ecg_uV": c} for i, c in enumerate(x)],
    "columns": lambda x: {"time_s": [i / 360 for i in range(len(x))], "ecg_uV": dict(enumerate(x))},
    "rows": lambda x: {"columns": ["t_s", "uV"], "data": [[i / 360, c] for i, c in enumerate(x)]},
    "pairs": lambda x: {"unit": "uV", "ecg": [[i / 360, c] for i, c in enumerate(x)]},
    "packets": lambda x: {
        "unit": "uV",
        "data": [{"ecg": {"Samples": p, "Timestamp": round(t)}} for t, p in packets(x)],
    },
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_json(write, counts, name):
    recording = read(write("x.json", json.dumps(DOCUMENTS[name]((counts * 5).tolist()), indent=1)))
    assert recording.rate == 360
    assert np.array_equal(recording.samples(), counts)


def test_json_lines_with_a_missing_sample(write, counts):
    values = [None, *counts[1:].tolist()]
    path = write("x.log", [json.dumps({"n": i, "adc": c}) for i, c in enumerate(values)])
    assert np.array_equal(read(path, fs=360, gain=200).samples(), np.r_[-32768, counts[1:]])


@pytest.mark.parametrize(("text", "cause"), [('{"ecg": [1, 2', "not a whole"), ("[]", "no array")])
def test_json_with_no_signal(write, text, cause):
    with pytest.raises(InputError, match=cause):
        read(write("x.json", text), fs=360)


@pytest.mark.parametrize("time", [lambda i: i / 360, at])
def test_a_workbook(tmp_path, counts, time):
    with xlsxwriter.Workbook(tmp_path / "x.xlsx", {"default_date_format": "d/m/y h:mm"}) as book:
        book.add_worksheet("Notes").write_row(0, 0, ["Age", 40])
        sheet = book.add_worksheet()
        sheet.write(0, 0, "Resting ECG,\n2 leads")
        sheet.write_row(2, 1, ["Time (s)", "ECG (mV)"])
        for i, count in enumerate(counts):
            sheet.write_row(3 + i, 1, [time(i), count / 200])
    assert np.array_equal(read(tmp_path / "x.xlsx").samples(), counts)


@pytest.mark.parametrize(("subtype", "bits"), [("PCM_16", 16), ("PCM_24", 24), ("FLOAT", 1)])
def test_wav_with_a_silent_channel(tmp_path, counts, subtype, bits):
    soundfile.write(tmp_path / "x.wav", np.column_stack([counts * 0, counts / 512]), 360, subtype)
    gain = 2 ** (bits - 1) * 200 / 512
    assert np.array_equal(read(tmp_path / "x.wav", gain=gain).samples(), counts)
    assert not read(tmp_path / "x.wav", lead=0).millivolts.any()

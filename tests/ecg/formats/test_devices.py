"""Tables as chest straps, lab systems and scanners write them."""

import gzip
import json
from itertools import pairwise

import numpy as np
import pytest

from qrscore.ecg.formats import container
from qrscore.ecg.read import find_inputs, read, source_files
from qrscore.ecg.synthetic import synthetic
from qrscore.support.errors import InputError

MISSING = -32768


def breath(i):
    return f"{np.sin(i / 200) + np.sin(i * i) / 99:.4f}"


def packets(rate, sizes, stamp, jitter, lost):
    """Lines in which a packet's samples share its time, and the samples with the lost ones NaN."""
    microvolts = np.rint(synthetic(20, rate=rate)[0].millivolts * 1000)
    starts = np.cumsum([0, *np.resize(sizes, len(microvolts) // max(sizes))])
    random, lines, expected = np.random.default_rng(0), [], microvolts[: starts[-1]].copy()
    for k, (start, end) in enumerate(pairwise(starts)):
        ms = 1.7e12 + 1000 * ((start, end - 1)[stamp == "end"] + random.uniform(0, jitter)) / rate
        if lost(k) and 0 < k < len(starts) - 2:
            expected[start:end] = np.nan
        else:
            lines.append([f"{ms:.0f},{value:.0f}" for value in microvolts[start:end]])
    return lines, expected


LOSSES = {
    "none": lambda k: False,
    "one": lambda k: k == 9,
    "a run": lambda k: 5 <= k < 9,
    "regular": lambda k: k % 7 == 3,
    "many": lambda k: np.random.default_rng(k).random() < 0.3,
}


@pytest.mark.parametrize("lost", LOSSES)
@pytest.mark.parametrize("stamp", ["start", "end"])
@pytest.mark.parametrize(
    ("rate", "sizes", "jitter"),
    [(130, [73], 0), (130, [73], 8), (250, [5], 0), (512, [16], 3), (200, [20, 14, 31], 0)],
)
def test_packets_that_share_a_time_and_are_lost(write, rate, sizes, jitter, stamp, lost):
    lines, expected = packets(rate, sizes, stamp, jitter, LOSSES[lost])
    recording = read(write("x.csv", ["timestamp,ecg_uV", *np.concatenate(lines)]))
    assert recording.rate == pytest.approx(rate, rel=1e-3)
    np.testing.assert_allclose(recording.millivolts * 1000, expected, rtol=1e-6)


@pytest.mark.parametrize("stamp", ["start", "end"])
def test_a_log_that_begins_and_ends_within_packets(write, stamp):
    lines, expected = packets(130, [73], stamp, 0, LOSSES["one"])
    recording = read(write("x.csv", ["timestamp,ecg_uV", *np.concatenate(lines)[50:-60]]))
    assert recording.rate == 130
    np.testing.assert_allclose(recording.millivolts * 1000, expected[50:-60], rtol=1e-6)


def test_a_time_on_each_packet_s_first_row_only(write, counts):
    lines = [f"{'' if i % 60 else i / 360},{c * 5}" for i, c in enumerate(counts)]
    assert np.array_equal(read(write("x.csv", ["t_s,ecg_uV", *lines])).samples(), counts)


@pytest.mark.parametrize("delay", [0, 2, 12])
@pytest.mark.parametrize("form", ["own times", "a shared time", "a row"])
def test_a_packet_that_comes_twice_counts_once(write, counts, form, delay, caplog):
    def packet(k):
        own = range(60 * k, 60 * k + 60)
        if form == "a row":
            return [",".join(map(str, [k / 6, *counts[own]]))]
        return [f"{(i if form == 'own times' else own[0]) / 360},{counts[i]}" for i in own]

    order = sorted([*range(48), 3, 20, 21])
    order.insert(34 + delay, 30)
    path = write("x.csv", [line for k in order for line in packet(k)])
    assert np.array_equal(read(path, gain=200).samples(), counts)
    assert "repeat earlier ones; --force-fs" in caplog.text


@pytest.mark.parametrize("bits", [10, 12, 16, 24, 32])
@pytest.mark.parametrize("row", ["{1}", "{0},{1}"])
def test_signed_words_that_were_printed_as_unsigned(write, counts, bits, row, caplog):
    path = write("x.csv", [row.format(i, c % 2**bits) for i, c in enumerate(counts.tolist())])
    assert np.array_equal(read(path, fs=360, gain=200).samples(), counts)
    assert "--raw-type uint16 overrides" in caplog.text
    assert read(path, fs=360, gain=1, raw_type="uint16").millivolts.min() >= 0


def test_an_overflow_among_such_words_is_a_missing_sample(write, counts):
    path = write("x.csv", ["inf", *counts % 65536])
    assert np.array_equal(read(path, fs=360, gain=200).samples(), [MISSING, *counts])


@pytest.mark.parametrize(
    "spoil", [lambda x: x + 512, lambda x: np.where(np.arange(len(x)) % 300, x + 200, 65535)]
)
def test_offset_counts_and_failed_reads_are_not_taken_as_signed(write, counts, spoil):
    assert np.array_equal(
        read(write("x.csv", spoil(counts)), fs=360, gain=1).millivolts, spoil(counts)
    )


LISTED = "rest.acq\n2.77778 msec/sample\n2 channels\nBelt\nVolts\nChest - ECG\nmV\n"
KEYED = "Interval=\t0.00277778 s\nTimeFormat=\tStartOfBlock\nChannelTitle=\tFinger\tII\n"
# The lines above the table, and whether it has a time column. Breathing comes before the ECG.
HEADERS = {
    "listed": (LISTED + "sec\tCH1\tCH2\t\n\t2880\t2880\t", True),
    "listed, with counts in words": (LISTED + "sec\tCH1\tCH2\n\t2880 samples\t2880 samples", True),
    "listed, with no times": (LISTED + "CH1\tCH2\t\n2880\t2880\t", False),
    "listed, and cut short": (LISTED + "sec\tCH1\tCH2\t\n\t9000\t9000\t", True),
    "listed, with no heading": (LISTED.strip(), False),
    "keyed": (KEYED + "Range=\t10.000 V\t2.000 mV", True),
    "keyed, with no times": (KEYED + "Range=\t10.000 V\t2.000 mV", False),
    "keyed, with units": (KEYED + "Range=\t10 V\t10 V\nUnitName=\t*\tmV\nTopValue=\t*\t5", True),
    "in a comment": ("# fs = 360\n# Channels: belt, ECG (mV)", False),
    "one to a line": ("Channel 1: belt\nChannel 2: ECG (mV)", True),
    "under a device's name": ("my_ecg_Time\tmy_ecg_Accel_X\tmy_ecg_ECG_LL\ns\tm/s2\tmV", True),
}


@pytest.mark.parametrize("separator", "\t,;")
@pytest.mark.parametrize("name", HEADERS)
def test_channels_that_are_named_above_the_table(write, counts, name, separator, caplog):
    above, timed = HEADERS[name]
    rows = (f"{i / 360:.5f}\t" * timed + f"{breath(i)}\t{c / 200}" for i, c in enumerate(counts))
    recording = read(write("x.txt", "\n".join([above, *rows]).replace("\t", separator)))
    assert recording.rate == 360
    assert np.array_equal(recording.samples(), counts)
    assert "--lead" not in caplog.text


def test_a_row_of_counts_is_left_out_above_larger_samples_too(write, counts):
    path = write("x.txt", ["CH1", len(counts), *counts + 30_000])
    assert np.array_equal(read(path, fs=360, gain=1).millivolts, counts + 30_000)


@pytest.mark.parametrize("lead", ["CH2", "chest - ecg", "1"])
def test_a_listed_channel_goes_by_either_name(write, counts, lead):
    rows = (f"{breath(i)}\t{c / 200}" for i, c in enumerate(counts))
    path = write("x.txt", [HEADERS["listed, with no times"][0], *rows])
    assert np.array_equal(read(path, lead=lead).samples(), counts)


@pytest.mark.parametrize("titles", ["", "a,b", "ecg1_pressure,ecg1_chest"])
def test_with_no_name_to_go_by_the_column_like_an_ecg_is_read(write, counts, titles, caplog):
    path = write("x.csv", [titles, *(f"{breath(i)},{c}" for i, c in enumerate(counts))])
    assert np.array_equal(read(path, fs=360, gain=200).samples(), counts)
    assert "so reading that; --lead 0 overrides" in caplog.text
    assert read(path, fs=360, gain=1, lead=0).millivolts.max() < 2


def test_a_column_that_is_wrongly_named_as_the_ecg_is_pointed_out(write, counts, caplog):
    path = write("x.csv", ["ECG,Resp", *(f"{breath(i)},{c}" for i, c in enumerate(counts))])
    assert read(path, fs=360).lead == "ECG"
    assert "signal 0 ECG does not look like an ECG, but signal 1 Resp does; --lead 1" in caplog.text


@pytest.mark.parametrize("channels", [2, 4])
@pytest.mark.parametrize("separator", [" ", ",", "\n"])
@pytest.mark.parametrize("notes", [[], ["5002", "LOGVERSION", "102", "6002"]], ids=len)
def test_interleaved_channels_are_refused_as_such(write, counts, channels, separator, notes):
    words = (counts[:, None] + 2048 + 8192 * np.arange(channels)).ravel()
    words = np.insert(words, np.arange(301, len(words), 580), 5000).astype(str)
    path = write("x.ecg", separator.join(["1", "2", "40", "280", *notes, *words]) + "\nPer: 72 830")
    with pytest.raises(InputError, match=f"{channels} interleaved channels.*--raw-channels 1"):
        read(path, fs=360)
    assert len(read(path, fs=360, raw_channels=1).millivolts) >= len(words)


@pytest.mark.parametrize("hertz", [50, 60])
def test_mains_hum_is_no_interleaving(write, counts, hertz):
    noisy = counts + np.rint(300 * np.sin(2 * np.pi * hertz * np.arange(len(counts)) / 300))
    assert np.array_equal(read(write("x.csv", noisy), fs=300, gain=1).millivolts, noisy)


def test_a_gzipped_table_with_its_description_beside_it(write, counts, tmp_path):
    rows = "".join(f"{breath(i)}\t{c * 5}\t{i % 720 == 0:d}\n" for i, c in enumerate(counts))
    path = write("a_physio.tsv.gz", gzip.compress(rows.encode()))
    about = {"SamplingFrequency": 360.0, "StartTime": -2, "ecg": {"Units": "uV"}}
    beside = write("a_physio.json", json.dumps(about | {"Columns": ["belt", "ecg", "trigger"]}))
    recording = read(path)
    assert (recording.name, recording.rate, recording.lead) == ("a_physio", 360, "ecg")
    assert np.array_equal(recording.samples(), counts)
    assert find_inputs([tmp_path]) == [path]
    assert source_files(path) == [path, beside]


def test_gzip_is_read_whole_and_within_the_limit(write, counts, monkeypatch):
    packed = gzip.compress(counts.astype("<i2").tobytes())
    assert np.array_equal(read(write("x.raw.gz", packed), fs=360, gain=200).samples(), counts)
    with pytest.raises(InputError, match=r"x\.gz: not a whole gzip file"):
        read(write("x.gz", packed[:-99]), fs=360)
    monkeypatch.setattr(container, "MAX_TEXT_BYTES", 5000)
    with pytest.raises(InputError, match="unpacks to over the limit"):
        read(write("x.raw.gz", packed), fs=360)

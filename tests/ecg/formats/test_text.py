import json
from datetime import datetime, timedelta

import numpy as np
import pytest

from qrscore.ecg.formats import rows, text
from qrscore.ecg.read import read
from qrscore.support.errors import InputError

MISSING = -32768
FS = {"fs": 360}
COUNTS = {"fs": 360, "gain": 200}
START = datetime(2024, 2, 29, 23, 59, 58)
APPLE = (
    'Name,A Person\nDate of Birth,"Feb 5, 1952"\nRecorded Date,2020-02-05 09:14:40 -0400\n'
    'Symptoms,\nSoftware Version,1.51\nDevice,"Watch5,4"\nSample Rate,{} hertz\n\n'
    "Lead,Lead I\nUnit,µV\n"
)
BITALINO = {"sensor": ["EDA", "ECG"], "column": ["nSeq", "I1", "A1", "A2"], "sampling rate": 360}


def at(i):
    return START + timedelta(seconds=i / 360)


def comma(line):
    return line.replace(".", ",")


# name: (lines above the table, the row for sample i with count c, the options that it needs)
TABLES = {
    "serial log": ("", lambda i, c: f"{c}", COUNTS),
    "serial log after boot noise": ("\0\x7f~rst:0x1\nready", lambda i, c: f"{c}", COUNTS),
    "serial plotter": ("", lambda i, c: f"ecg:{c},led:{i // 99 % 2}", COUNTS),
    "serial monitor": ("", lambda i, c: f"{at(i):%H:%M:%S.%f}"[:-3] + f" -> {c}", {"gain": 200}),
    "counts": ("'sample #','MLII','V5'", lambda i, c: f"{i},{c},{-c}", COUNTS),
    "index with no title": ("", lambda i, c: f"{i + 1},{c}", COUNTS),
    "wrapping counter": ("", lambda i, c: f"{i % 256}  {c}", COUNTS),
    "pandas": (",ecg_uV", lambda i, c: f"{i},{c * 5}", {"fs": 360}),
    "pandas with no names": (",0", lambda i, c: f"{i},{c}", COUNTS),
    "a title and an empty cell": ('At rest\n""\nSpannung', lambda i, c: f"{c}", COUNTS),
    "a column of Cyrillic": ("", lambda i, c: f"в покое,{c}", COUNTS),
    "savetxt": ("# time_s ecg_V", lambda i, c: f"{i / 360:.18e} {c / 2e5:.18e}", {}),
    "physiobank": (
        "'Elapsed time','ABP','II'\n'hh:mm:ss.mmm','mmHg','mV'",
        lambda i, c: f"'0:{i / 360:06.3f}',{90 + i % 7},{c / 200:.3f}",
        {},
    ),
    "physiobank with dates": (
        "'Time and date','II'\n'hh:mm:ss.mmm dd/mm/yyyy','mV'",
        lambda i, c: (
            f"'[{at(i):%H:%M:%S}.{at(i).microsecond // 1000:03} {at(i):%d/%m/%Y}]',{c / 200}"
        ),
        {},
    ),
    "physiobank intervals": (
        "'sample interval','II'\n'0.00277778 sec','mV'",
        lambda i, c: f"{i},{c / 200}",
        {},
    ),
    "rdsamp": (
        "   Elapsed time\t   MLII\n      (seconds)\t   (mV)",
        lambda i, c: f"{i / 360:15.3f}\t{c / 200:7.3f}",
        {},
    ),
    "millis": ("millis,value", lambda i, c: f"{5000 + i * 1000 // 360},{c}", {"gain": 200}),
    "epoch": ("timestamp,ecg", lambda i, c: f"{1.7e12 + i / 0.36:.0f},{c}", {"gain": 200}),
    "iso": ("when,ECG [mV]", lambda i, c: f"{at(i).isoformat()}Z,{c / 200}", {}),
    "spreadsheet": (
        "Resting ECG;;\n;;\nZeit (s);EKG (mV);",
        lambda i, c: comma(f"{i / 360:.4f};{c / 200};") + "\n;;" * (i == 70),
        {},
    ),
    "quoted decimal commas": ("n,II (mV)", lambda i, c: comma(f'{i},"{c / 200}"'), {"fs": 360}),
    "units in cells": ("t,x", lambda i, c: f"{i / 360:.4f} s,{c * 5} µV", {}),
    "ledger": ("ECG（mV）\n", lambda i, c: f"({-c / 200})" if c < 0 else f"{c / 200}", {"fs": 360}),
    "dashes for units": ("n,ECG (mV)\n-,-", lambda i, c: f"{i},{c / 200}", {"fs": 360}),
    "thousands": ("ECG (µV)", lambda i, c: f'"{c * 5:,}"', {"fs": 360}),
    "thousands with points": ("µV", lambda i, c: f"{c * 5:,}".replace(",", "."), {"fs": 360}),
    "thousands in the times": (
        "Time Ms,Ecg U V",
        lambda i, c: f'"{1.7e12 + i / 0.36:,.0f}",{c * 5}',
        {},
    ),
    "hexadecimal": ("valid,ecg", lambda i, c: f"1,{c % 4096:03x}", COUNTS),
    "hexadecimal words": ("", lambda i, c: f"{i} 0x{c % 2**32:08X}", COUNTS),
    "a checksum first": ("", lambda i, c: f"{i * 40503 % 65521:04x},{c}", COUNTS),
    "binary": ("", lambda i, c: f"{c % 2**16:016b}", COUNTS),
    "vivado ila": (
        "Sample in Buffer,Sample in Window,TRIGGER,adc[11:0]\n"
        "Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX",
        lambda i, c: f"{i},{i},{i == 0:d},{c % 4096:03x}",
        {**COUNTS, "lead": "adc[11:0]"},
    ),
    "vivado ila with no letters": (
        "Sample in Buffer,TRIGGER,adc[11:0]\nRadix - UNSIGNED,UNSIGNED,OCTAL",
        lambda i, c: f"{i},{i == 0:d},{c % 4096:04o}",
        COUNTS,
    ),
    "vivado ila, unsigned": (
        "Sample in Buffer,adc[15:0]\nRadix - UNSIGNED,UNSIGNED",
        lambda i, c: f"{i},{c % 65536}",
        COUNTS,
    ),
    "a flag named as an ecg": ("ecg_lead_off,ecg_uV", lambda i, c: f"{i // 999 % 2},{c * 5}", FS),
    "a flag of any name": ("ecg_x,value", lambda i, c: f"{i // 999 % 2},{c}", COUNTS),
    "a slow measure": ("ECG_Q,ECG_1", lambda i, c: f"{90 + i // 200},{c}", COUNTS),
    "an activity": ("type,x", lambda i, c: f"{['rest', 'walk'][i // 300 % 2]},{c}", COUNTS),
    "beat labels": ("x,type", lambda i, c: f"{c},{'V' if c > 150 else '.'}", COUNTS),
    "labels": ("", lambda i, c: f"pot:{i % 7},filtered:{c}", {**COUNTS, "lead": "filtered"}),
    "labels and spaces": (
        "",
        lambda i, c: f"Raw value = {i % 7}  Low pass = {c}",
        {**COUNTS, "lead": "low pass"},
    ),
    "labels that come and go": (
        "fs=360",
        lambda i, c: f"bpm:72,ecg:{c}" if i % 300 == 0 else f"ecg:{c}",
        {"gain": 200},
    ),
    "a label on each line": ("", lambda i, c: f">pot:{i % 7}\n>adc:{c}", {**COUNTS, "lead": "adc"}),
    "labels with no colon": ("", lambda i, c: f"pot {i % 7} ecg {c}", COUNTS),
    "labels after a time": ("", lambda i, c: f"{at(i):%T.%f} -> a:{i % 7} ecg:{c}", {"gain": 200}),
    "labels and decimal commas": ("", lambda i, c: comma(f"n:{i};ecg:{c / 200} mV"), FS),
    "sensors by name": (
        "time_s,type,value,unit",
        lambda i, c: f"{i / 360},ACC,980,mg\n" * (i % 9 == 0) + f"{i / 360},ECG,{c * 5},uV",
        {},
    ),
    "sensors of two widths": ("", lambda i, c: f"ACC,{i % 5},2,980\n" * 2 + f"ECG,{c}", COUNTS),
    "sensors by letter": (
        "",
        lambda i, c: f"E,{c}" + "\nB,3700" * (i % 100 == 0),
        {**COUNTS, "lead": "e"},
    ),
    "sensors by number": ("channel,x", lambda i, c: f"1,{-c}\n2,{c}", {**COUNTS, "lead": "2"}),
    "sensors in their own columns": (
        "t_s,ecg_uV,hr",
        lambda i, c: f"{i / 360},{c * 5}," + f"\n{i / 360},,72" * (i % 5 == 0),
        {},
    ),
    **{
        form: ("Time;ECG (uV)", lambda i, c, form=form: f"{at(i):{form}};{c * 5}", {})
        for form in (
            "%d-%b-%Y %T.%f",
            "%B %d, %Y %I:%M:%S.%f %p",
            "%a %d %b %Y %T.%f GMT",
            "%d. Mär %Y %T,%f",
            "%m/%d/%Y %T.%f",
        )
    },
    "month names and commas": ("", lambda i, c: f"{at(i):%d %b %Y %T.%f},{c}", {"gain": 200}),
    "wrong times": ("t (s),ecg_uV", lambda i, c: f"{i % 999 / 1000},{c * 5}", {"force_fs": 360}),
    "a wrong rate": ("# fs = 500\necg_uV", lambda i, c: f"{c * 5}", {"force_fs": 360}),
    "rate in a comment": ("# notch: 50 Hz\n# fs = 0.36 kHz", lambda i, c: f"{c}", {"gain": 200}),
    "opensignals": (
        f"# OpenSignals Text File Format\n# {json.dumps({'20:16': BITALINO})}\n# EndOfHeader",
        lambda i, c: f"{i % 16}\t0\t{500 + i % 9}\t{c}\t",
        {"gain": 200},
    ),
    "apple watch": (APPLE.format("360.000"), lambda i, c: f"{c * 5 + 0.012:.3f}", {}),
    "apple watch abroad": (APPLE.format('"360,0"'), lambda i, c: comma(f"{c * 5 + 0.012:.3f}"), {}),
}


def table(name, counts):
    above, row, _ = TABLES[name]
    return "\n".join([above, *(row(i, c) for i, c in enumerate(counts.tolist()))]).lstrip("\n")


@pytest.fixture(autouse=True, params=["row by row", "in bulk"])
def small_blocks(monkeypatch, request):
    monkeypatch.setattr(text, "_BLOCK_CHARS", 8000)
    monkeypatch.setattr(rows, "_BULK_CHARS", 0 if request.param == "in bulk" else 10**9)


@pytest.mark.parametrize("name", TABLES)
def test_tables_give_the_same_samples(write, counts, name):
    recording = read(write("x.csv", table(name, counts)), **TABLES[name][2])
    assert recording.rate == 360
    assert np.array_equal(recording.samples(), counts)


@pytest.mark.parametrize(
    ("encoding", "end"),
    [
        ("utf-8-sig", "\r\n"),
        ("utf-16", "\r\n"),
        ("utf-16-be", "\n"),
        ("cp1252", "\r"),
        ("utf-32", "\n\n"),
    ],
)
def test_encodings_and_line_ends(write, counts, encoding, end):
    path = write("x.csv", table("apple watch", counts).replace("\n", end), encoding)
    assert np.array_equal(read(path).samples(), counts)


def test_a_fractional_rate_is_kept(write, counts):
    assert read(write("x.csv", [APPLE.format(513.625), *counts])).rate == 513.625


@pytest.mark.parametrize(
    "line",
    [
        lambda values: ",".join(values),
        lambda values: " ".join(values) + " \n",
        lambda values: comma(";".join(values)),
        lambda values: comma(" ".join(values)),
        lambda values: f"ecg = [{', '.join(values)}];",
        lambda values: "Recorded at rest\nII\t" + "\t".join(values),
    ],
)
def test_one_long_line(write, counts, line):
    path = write("x.txt", line([str(c / 200) for c in counts.tolist()]))
    assert np.array_equal(read(path, fs=360, gain=1).samples(), counts)


def test_two_columns_of_counts_are_not_one_with_a_decimal_comma(write, counts, caplog):
    path = write("x.csv", [f"{c + 1024},{1024 - c}" for c in counts])
    assert np.array_equal(read(path, **COUNTS).samples(), 1024 + counts)
    assert "--lead picks" in caplog.text
    assert np.array_equal(read(path, lead="1", **COUNTS).samples(), 1024 - counts)


@pytest.mark.parametrize("mark", ["!", "nan", '""', "-", "inf", "#DIV/0!", "leads off"])
@pytest.mark.parametrize("row", [900, 2800])
def test_a_missing_value_keeps_its_place(write, counts, mark, row, caplog):
    path = write("x.log", [*counts[:row], mark, *counts[row + 1 :]])
    expected = np.where(np.arange(len(counts)) == row, MISSING, counts)
    assert np.array_equal(read(path, **COUNTS).samples(), expected)
    assert (f"line {row + 1}, 'leads off'" in caplog.text) == (mark == "leads off")


def test_a_log_that_opens_with_the_leads_off(write, counts):
    samples = read(write("x.log", ["!"] * 5000 + [*counts]), **COUNTS).samples()
    assert np.array_equal(samples, np.r_[np.full(5000, MISSING), counts])


def test_a_footer_adds_no_samples(write, counts):
    assert np.array_equal(read(write("x.log", [*counts, "done"]), **COUNTS).samples(), counts)


def test_a_stray_byte_does_not_hide_the_unit(write, counts):
    path = write("x.csv", b"Ren\xe9\n" + table("apple watch", counts).encode())
    assert np.array_equal(read(path).samples(), counts)


def test_rows_lost_from_a_timed_log_are_missing_samples(write, counts, caplog):
    lines = table("millis", counts).split("\n")
    path = write("x.csv", lines[:1001] + lines[1301:])
    expected = counts.copy()
    expected[1000:1300] = MISSING
    assert np.array_equal(read(path, gain=200).samples(), expected)
    assert "300 lost samples" in caplog.text


@pytest.mark.parametrize("title", ["sample #,MLII", "time,ecg", ""])
def test_row_numbers_give_no_rate(write, counts, title):
    with pytest.raises(InputError, match="--fs"):
        read(write("x.csv", [title, *(f"{i},{c}" for i, c in enumerate(counts))]))


def test_times_alone_are_no_signal(write):
    with pytest.raises(InputError, match="only times or row numbers"):
        read(write("x.csv", np.arange(500) / 360), fs=360)


def test_a_flat_signal_is_still_a_signal(write):
    recording = read(write("x.csv", ["t_ms,adc", *(f"{4 * i},512" for i in range(500))]))
    assert (recording.rate, np.ptp(recording.millivolts)) == (250, 0)


def test_a_file_that_turns_into_prose_is_refused(write, counts):
    with pytest.raises(InputError, match="beginning with line 2881"):
        read(write("x.txt", [*counts, *["sensor fault"] * 3000]), fs=360)


def test_line_length_is_limited(write, monkeypatch):
    monkeypatch.setattr(text, "MAX_LINE_CHARS", 1 << 20)
    with pytest.raises(InputError, match="limit of 1 MB"):
        read(write("x.txt", "1," * (1 << 20)), fs=360)


@pytest.mark.parametrize("form", ['{{"ecg": [{}]}}', "int ecg[2880] = {{{}}};", "[[{}]]"])
def test_an_array_in_source_code(write, counts, form):
    path = write("x.txt", form.format(", ".join(map(str, counts))))
    assert np.array_equal(read(path, **COUNTS).samples(), counts)


def test_an_array_of_quoted_numbers(write, counts):
    path = write("x.txt", json.dumps(list(map(str, counts))))
    assert np.array_equal(read(path, **COUNTS).samples(), counts)


@pytest.mark.parametrize(
    ("size", "row"),
    [
        (2, lambda t, x: f"{t},{','.join(x)}"),
        (10, lambda t, x: f"{t * 1000:.0f},{int(t * 36) % 256},{','.join(x)},{87 - int(t)}"),
        (16, lambda t, x: f'{t},"[{", ".join(x)}]"'),
        (16, lambda t, x: f"{at(t * 360).isoformat()};{' '.join(x)}"),
        (120, lambda t, x: f"{t} {' '.join(x)}"),
        (240, lambda t, x: f"{t},{','.join(x)}"),
    ],
)
def test_a_packet_in_each_row(write, counts, size, row):
    packets = counts.astype(str).reshape(-1, size)
    path = write("x.csv", [row(i * size / 360, packet) for i, packet in enumerate(packets)])
    recording = read(path, gain=200)
    assert recording.rate == 360
    assert np.array_equal(recording.samples(), counts)


def test_packets_of_several_sizes(write, counts):
    starts = np.cumsum(np.resize([8, 10, 9, 12], 290))
    packets = zip([0, *starts], np.split(counts.astype(str), starts), strict=True)
    lines = [f"{start / 0.36:.0f},{','.join(x)}" for start, x in packets][:-1]
    assert np.array_equal(read(write("x.csv", lines), **COUNTS).samples(), counts[: starts[-1]])


def test_a_lost_packet_is_a_gap(write, counts):
    lines = [f"{i / 36},{','.join(x)}" for i, x in enumerate(counts.astype(str).reshape(-1, 10))]
    expected = np.where(np.arange(len(counts)) // 10 == 50, MISSING, counts)
    assert np.array_equal(
        read(write("x.csv", lines[:50] + lines[51:]), **COUNTS).samples(), expected
    )


@pytest.mark.parametrize("lag", [0, 1, 3])
def test_leads_that_are_alike_are_no_packet(write, counts, lag):
    lines = [f"{a},{b},{b + 1}" for a, b in zip(counts, np.roll(counts, -lag), strict=True)]
    assert np.array_equal(read(write("x.csv", lines), **COUNTS).samples(), counts)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("sensors by letter", "column 1; give --lead one of: E, B"),
        ("sensors by number", "column 'channel'; give --lead one of: 1, 2"),
        ("a label on each line", "its labels; give --lead one of: pot, adc"),
    ],
)
def test_sensors_with_no_ecg_among_them_are_listed(write, counts, name, cause):
    with pytest.raises(InputError, match=cause):
        read(write("x.csv", table(name, counts)), **COUNTS)


def test_one_sensor_after_another(write, counts):
    lines = ["sensor,x", *(f"PPG,{i * i % 99}" for i in range(4000)), *(f"ECG,{c}" for c in counts)]
    assert np.array_equal(read(write("x.csv", lines), **COUNTS).samples(), counts)


@pytest.mark.parametrize(
    ("above", "row"),
    [(["ovf"], "{1}"), (["adc", "garbled"], "{1}"), (["n,x", "0,garbled"], "{0},{1}")],
)
def test_a_word_for_the_first_sample_keeps_its_place(write, counts, above, row):
    path = write("x.csv", [*above, *(row.format(i, c) for i, c in enumerate(counts) if i)])
    assert np.array_equal(read(path, **COUNTS).samples(), np.r_[MISSING, counts[1:]])


@pytest.mark.parametrize(
    ("form", "days"),
    [("%FT%T.%f", 7), ("%d %b %Y %T.%f", 7), ("%d/%m/%Y %T.%f", 2), ("%s.%f", 20_000)],
)
def test_a_clock_that_jumps_is_refused(write, counts, form, days):
    moments = [at(i) + timedelta(days * (i > 40), 9) for i in range(len(counts))]
    path = write("x.csv", ["time,ecg_uV", *map(f"{{:{form}}},{{}}".format, moments, counts * 5)])
    with pytest.raises(InputError, match=r"jumps by .* after sample 40.*--force-fs"):
        read(path)
    assert np.array_equal(read(path, force_fs=360).samples(), counts)


def test_a_first_row_with_no_time_keeps_its_place(write, counts):
    lines = ["t_s,ecg_uV", *(f"{i / 360 or '#N/A'},{c * 5}" for i, c in enumerate(counts))]
    assert np.array_equal(read(write("x.csv", [*lines, ",12.5"])).samples(), counts)


def test_a_flag_alone_is_no_signal(write):
    with pytest.raises(InputError, match="'ecg_lead_off' is only a flag"):
        read(write("x.csv", ["ecg_lead_off,ecg", *["0,", "1,"] * 500]), fs=360)


def test_packets_under_mains_hum_that_repeats_with_them(write, counts):
    noisy = counts + np.resize([0, 130, 130, 0, -130, -130], len(counts))
    path = write("x.csv", map(",".join, noisy.astype(str).reshape(-1, 12)))
    assert np.array_equal(read(path, **COUNTS).samples(), noisy)

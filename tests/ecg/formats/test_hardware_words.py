import numpy as np
import pytest

from qrscore.ecg.read import read
from qrscore.support.errors import InputError


def samples(path, **options):
    return read(path, fs=360, gain=200, **options).samples()


@pytest.mark.parametrize(
    ("dtype", "offset"), [("<i2", 0), (">i2", 0), ("<u2", 512), (">u2", 32768)]
)
@pytest.mark.parametrize("name", ["x.raw", "x.dat"])
def test_raw_in_either_byte_order_signed_or_not(write, counts, dtype, offset, name):
    path = write(name, (counts + offset).astype(dtype).tobytes())
    assert np.ptp(samples(path) - counts) == 0


def test_raw_with_half_a_sample(write, counts):
    with pytest.raises(InputError, match="odd number of bytes"):
        samples(write("x.bin", counts.astype("<i2").tobytes()[:-1]))


@pytest.mark.parametrize(("bits", "offset"), [(16, 0), (11, 0), (11, 1024), (24, 0), (16, 32768)])
@pytest.mark.parametrize("name", ["x.hex", "x.txt"])
def test_memh_of_any_width_signed_or_not(write, counts, bits, offset, name):
    words = [f"{word:04x}" for word in (counts + offset) % (1 << bits)]
    assert np.ptp(samples(write(name, ["// lead II", *words])) - counts) == 0


def test_memh_comments_addresses_and_unknown_words(write):
    text = "/* a\ncapture */ @10 00_01 FFFF // two\nxxxx 0002\n@16 8000 0000\n"
    missing = -32768
    assert samples(write("x.mem", text)).tolist() == [1, -1, missing, 2, *[missing] * 3, 0]


@pytest.mark.parametrize(
    ("text", "cause"), [("1 2 g3", "'g3' is not"), ("1 2 @5 3 @5", "backwards")]
)
def test_memh_that_is_not(write, text, cause):
    with pytest.raises(InputError, match=cause):
        samples(write("x.hex", text))


def frames(counts, dtype, channels):
    others = [np.roll(counts, n) // n + 9 * n for n in range(2, channels + 1)]
    return np.column_stack([*others, counts]).astype(dtype).tobytes()


@pytest.mark.parametrize(
    ("name", "dtype", "channels"),
    [
        ("int16", "<i2", 2),
        ("int16be", ">i2", 5),
        ("int16", "<i2", 12),
        ("int32", ">i4", 1),
        ("float32", ">f4", 1),
        ("float64", "<f8", 2),
    ],
)
def test_another_raw_layout_is_refused_until_stated(write, counts, name, dtype, channels):
    path = write("x.bin", frames(counts, dtype, channels))
    with pytest.raises(InputError, match="--raw-type and --raw-channels"):
        samples(path)
    stated = {"raw_type": name, "raw_channels": channels, "lead": channels - 1}
    assert np.array_equal(samples(path, **stated), counts)


def test_raw_channels_that_are_alike(write, counts):
    with pytest.raises(InputError, match="2 interleaved"):
        samples(write("x.bin", np.repeat(counts, 2).astype("<i2").tobytes()))


def test_raw_samples_of_8_and_24_bits(write, counts):
    narrow = (counts // 4).astype("i1").tobytes()
    wide = counts.astype("<i4").view("u1").reshape(-1, 4)[:, 2::-1].tobytes()
    for content, name, expected in ((narrow, "int8", counts // 4), (wide, "int24", counts)):
        with pytest.raises(InputError, match="--raw-type"):
            samples(write("x.bin", content))
        assert np.array_equal(samples(write("x.bin", content), raw_type=name), expected)


@pytest.mark.parametrize("hum", [50, 60])
def test_mains_hum_is_not_taken_for_channels(write, counts, hum):
    noisy = counts + np.rint(300 * np.sin(np.arange(len(counts)) * 2 * np.pi * hum / 360))
    assert np.array_equal(samples(write("x.bin", noisy.astype("<i2").tobytes())), noisy)


def test_a_raw_header(write, counts):
    path = write("x.cap", b"LOGGER\1\0\xff\x7f\0\0" + counts.astype("<i2").tobytes())
    with pytest.raises(InputError, match="--raw-header"):
        samples(path, raw_type="int16")
    assert np.array_equal(samples(path, raw_header=12), counts)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"raw_type": "short"}, "no sample type"),
        ({"raw_channels": 0}, "whole number from 1"),
        ({"raw_channels": 7}, "cannot be whole samples"),
        ({"raw_header": 10**6}, "0 bytes"),
    ],
)
def test_raw_options_that_cannot_be(write, counts, options, cause):
    with pytest.raises(InputError, match=cause):
        samples(write("x.bin", counts.astype("<i2").tobytes()), **options)


def intel_hex(data, record_bytes, word_bytes):
    for start in range(0, len(data), record_bytes):
        part = data[start : start + record_bytes]
        record = bytes([len(part), *(start // word_bytes).to_bytes(2), 0]) + part
        yield f":{record.hex().upper()}{-sum(record) % 256:02X}"
    yield ":00000001FF"


def mif(radix, words):
    entries = [f"  {address:X} : {word}; -- sample" for address, word in enumerate(words)]
    heading = ["% a ROM %", "DEPTH = 4096;", f"ADDRESS_RADIX = HEX; DATA_RADIX = {radix};"]
    return [*heading, "CONTENT", "BEGIN", "[0..FFF] : 1;", *entries, "END;"]


def coe(radix, words):
    heading = f"; a ROM\nmemory_initialization_radix={radix};\nmemory_initialization_vector=\n"
    return heading + ",\n".join(words) + ";"


IMAGES = {
    "binary.mem": lambda x: [f"{c % 4096:012b}" for c in x],
    "signed.mem": lambda x: ["// lead II", "@0", *x],
    "unsigned.mem": lambda x: x % 65536,
    "hex.mif": lambda x: mif("HEX", [f"{c % 4096:X}" for c in x]),
    "decimal.mif": lambda x: mif("DEC", x),
    "xilinx.mif": lambda x: [f"{c % 65536:016b}" for c in x],
    "hex.coe": lambda x: coe(16, [f"{c % 65536:x}" for c in x]),
    "decimal.txt": lambda x: coe(10, map(str, x)),
    "words.hex": lambda x: intel_hex(x.astype(">i2").tobytes(), 2, 2),
    "rows.hex": lambda x: intel_hex(x.astype(">i2").tobytes(), 16, 2),
    "bytes.hex": lambda x: intel_hex(x.astype("<i2").tobytes(), 16, 1),
}


@pytest.mark.parametrize("name", IMAGES)
def test_memory_images(write, counts, name):
    assert np.array_equal(samples(write(name, IMAGES[name](counts))), counts)


@pytest.mark.parametrize(
    ("name", "damage", "cause"),
    [
        ("words.hex", lambda lines: [":0200000001FFFF", *lines[1:]], "record 1 fails"),
        ("words.hex", lambda lines: lines[:5] + lines[9:], "do not run on"),
        ("hex.mif", lambda lines: lines[:-9], "truncated"),
    ],
)
def test_damaged_images(write, counts, name, damage, cause):
    with pytest.raises(InputError, match=cause):
        samples(write(name, damage(list(IMAGES[name](counts)))))


def test_small_raw_samples_are_not_taken_for_utf_16(write, counts):
    small = counts // 8 + 80
    assert np.array_equal(samples(write("x.bin", small.astype("<i2").tobytes())), small)

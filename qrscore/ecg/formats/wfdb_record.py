"""WFDB records: any storage format, one segment or many, one rate or several.

The wfdb package is not used to decode them, because it refuses or misreads some legal headers.
"""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...support.errors import InputError
from .audio import audio_length, decode_audio
from .channel import Channel, Request, check_length
from .leads import choose_lead, per_millivolt
from .radix import unpack
from .wfdb_header import Header, Signal, read_header

# Storage format: (bits in a sample, bytes that it takes). FLAC's size is not known beforehand.
_FORMATS = {
    8: (32, 1),  # first differences, which add up to any value
    16: (16, 2),
    24: (24, 3),
    32: (32, 4),
    61: (16, 2),
    80: (8, 1),
    160: (16, 2),
    212: (12, 3 / 2),
    310: (10, 4 / 3),
    311: (10, 4 / 3),
    508: (8, 0),
    516: (16, 0),
    524: (24, 0),
}
_BLOCK = 1 << 21  # samples decoded at once


def read_wfdb(path: Path, request: Request) -> Channel:
    header = read_header(path)
    # The first segment lists the record's signals, even where later ones hold only some.
    first = next((read_header(s.header) for s in header.segments if s.header), header)
    index = choose_lead([signal.label for signal in first.signals], request)
    signal = first.signals[index]
    values = _join(header, signal, index) if header.segments else _counts(header, index)
    return Channel(values, signal.label, header.rate * signal.per_frame, _gain(signal))


def record_files(path: Path) -> list[Path]:
    """The headers and signal files that the header at `path` names."""
    header = read_header(path)
    segments = [read_header(segment.header) for segment in header.segments if segment.header]
    return [s.path for s in segments] + [s.file for h in (header, *segments) for s in h.signals]


def _gain(signal: Signal) -> float | None:
    scale = per_millivolt(signal.unit)
    return scale and scale * signal.gain


def _join(header: Header, signal: Signal, index: int) -> NDArray[np.float32]:
    """The segments end to end, in the counts of `signal`; missing where they lack it."""
    length = sum(segment.frames for segment in header.segments) * signal.per_frame
    check_length(length)
    values = np.full(length, np.nan, np.float32)
    fixed_layout = header.segments[0].frames > 0
    end = 0
    for segment in header.segments:
        start, end = end, end + segment.frames * signal.per_frame
        if segment.header is None or start == end:
            continue
        part = read_header(segment.header)
        labels = [other.label for other in part.signals]
        if not fixed_layout and signal.label not in labels:
            continue
        place = index if fixed_layout else labels.index(signal.label)
        counts = _counts(part, place) if place < len(labels) else np.empty(0)
        if len(counts) != end - start:
            raise InputError(f"{part.path.name} does not match its record; fetch both again")
        own = part.signals[place]
        values[start:end] = counts * ((_gain(signal) or signal.gain) / (_gain(own) or own.gain))
    return values


def _counts(header: Header, index: int) -> NDArray[np.float32]:
    """One signal of a single segment, less its baseline."""
    signal = header.signals[index]
    if signal.format not in _FORMATS:
        raise InputError(f"storage format {signal.format} is unknown; convert it to format 16")
    check_length(header.frames * signal.per_frame)
    frames = _frames(header, signal)
    check_length(frames * signal.per_frame)

    invalid = -(1 << _FORMATS[signal.format][0] - 1)
    values, start = np.empty(frames * signal.per_frame, np.float32), 0
    last = signal.initial
    for block in (_blocks if _FORMATS[signal.format][1] else _flac_blocks)(header, index, frames):
        if signal.format == 8:
            block = last + np.cumsum(block, dtype=np.int64)
            last = block[-1]
        counts = block.astype(np.float64) - signal.baseline
        values[start : start + len(block)] = np.where(block == invalid, np.nan, counts)
        start += len(block)
    if skew := min(signal.skew * signal.per_frame, len(values)):
        values = np.r_[values[skew:], np.full(skew, np.nan, np.float32)]
    return values


def _frames(header: Header, signal: Signal) -> int:
    """The record's length, once its signal file is known to hold that much."""
    if not signal.file.is_file():
        raise InputError(f"its signal file {signal.file.name} is missing; put it beside the header")
    frame_bytes = _FORMATS[signal.format][1] * _frame_width(header.signals, signal)
    if frame_bytes:
        held = max(0, int((signal.file.stat().st_size - signal.offset) / frame_bytes + 1e-6))
    else:
        held = max(0, audio_length(signal.file) - signal.offset) // signal.per_frame
    if held < header.frames:
        raise InputError(
            f"{signal.file.name} is truncated: it holds {held:,} of {header.frames:,} samples; "
            "fetch it again"
        )
    return header.frames or held


def _frame_width(signals: tuple[Signal, ...], signal: Signal) -> int:
    """How many samples those of `signals` that share a file with `signal` put in each frame."""
    return sum(other.per_frame for other in signals if other.file == signal.file)


def _blocks(header: Header, index: int, frames: int) -> Iterator[NDArray[np.number]]:
    signal = header.signals[index]
    width = _frame_width(header.signals, signal)
    column = _frame_width(header.signals[:index], signal)
    step = 6 * math.ceil(_BLOCK / width / 6)  # some formats pack samples in twos or threes
    with signal.file.open("rb") as file:
        file.seek(signal.offset)
        for start in range(0, frames, step):
            count = min(step, frames - start) * width
            data = file.read(round(step * width * _FORMATS[signal.format][1]))
            flat = _decode(data, signal.format)
            yield flat[:count].reshape(-1, width)[:, column : column + signal.per_frame].ravel()


def _decode(data: bytes, storage: int) -> NDArray[np.number]:
    if storage == 212:
        return _unpack_212(data)
    if storage in (310, 311):
        return _unpack_10_bits(data, storage)
    bits, size = _FORMATS[storage]
    words = np.frombuffer(data, np.uint8, len(data) - len(data) % int(size)).reshape(-1, int(size))
    if storage in (80, 160):  # offset binary
        return unpack(words, "<u").astype(np.int32) - (1 << bits - 1)
    return unpack(words, ">i" if storage == 61 else "<i")


def _unpack_212(data: bytes) -> NDArray[np.int16]:
    """Two 12-bit samples in three bytes; the middle byte holds the top four bits of each."""
    padded = np.frombuffer(data + bytes(-len(data) % 3), np.uint8)
    first, tops, second = padded.reshape(-1, 3).T.astype(np.int16)
    pairs = np.stack([first | (tops & 0x0F) << 8, second | (tops & 0xF0) << 4], axis=1)
    return (pairs.ravel() << 4 >> 4).astype(np.int16, copy=False)  # extends the sign


def _unpack_10_bits(data: bytes, storage: int) -> NDArray[np.int32]:
    """Three 10-bit samples in four bytes. Format 310 splits the third between the two halves."""
    word = np.frombuffer(data + bytes(-len(data) % 4), "<i4")
    if storage == 310:
        triples = [word >> 1, word >> 17, word >> 11 & 31 | word >> 27 << 5]
    else:
        triples = [word, word >> 10, word >> 20]
    return (np.stack(triples, axis=1).ravel() << 22 >> 22).astype(np.int32, copy=False)


def _flac_blocks(header: Header, index: int, frames: int) -> Iterator[NDArray[np.number]]:
    signal = header.signals[index]
    channel = sum(other.file == signal.file for other in header.signals[:index])
    end = signal.offset + frames * signal.per_frame
    for start in range(signal.offset, end, _BLOCK):
        count = min(_BLOCK, end - start)
        block, _ = decode_audio(signal.file, start, count)
        if len(block) < count or block.shape[1] <= channel:
            raise InputError(f"{signal.file.name} does not match its header; fetch both again")
        yield block[:, channel]

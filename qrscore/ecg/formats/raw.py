"""Raw captures: samples with no header that says what they are.

Unless told otherwise, they are one lead of 16 bits. An ECG is smooth and a wrong reading of it is
not, so the smoothest sign and byte order are taken, and a rough result is refused.
"""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...support.errors import InputError
from .channel import Channel, Request, check_length
from .leads import choose_lead
from .radix import MISSING, roughness, unpack

_TYPE = re.compile(r"(?:(u?int)(8|16|24|32)|(float)(32|64))(le|be)?")
_NOISE_RMS = 4000  # bytes that are not samples fill the range, and jump about in it
_JUDGED = 1 << 17  # samples
_MAX_CHANNELS = 32  # that are looked for
_STATE = "state --raw-type and --raw-channels"


def read_raw(path: Path, request: Request, data: NDArray[np.uint8] | None = None) -> Channel:
    """`data` is the capture, if that is not the file itself."""
    stated = _TYPE.fullmatch(request.raw_type or "int16")
    channels, header = request.raw_channels or 1, request.raw_header or 0
    if not stated:
        raise InputError(
            f"no sample type {request.raw_type!r}; give int8 to int32, uint8 to uint32, "
            "float32 or float64, with le or be after it for the byte order"
        )
    size = int(stated[2] or stated[4]) // 8
    data = (np.memmap(path, np.uint8, "r") if data is None else data)[header:]
    check_length(len(data) // size // channels)
    if len(data) % (size * channels) or not len(data):
        amount = "an odd number of" if len(data) % 2 else f"{len(data):,}"
        raise InputError(
            f"{amount} bytes cannot be whole samples of {channels} × {8 * size} bits; "
            f"{_STATE}, and any --raw-header"
        )

    lead = choose_lead([""] * channels, request)
    samples = data.reshape(-1, channels, size)[:, lead]
    kinds = (stated[1] or stated[3])[0] if request.raw_type else "iu"
    orders = {"le": "<", "be": ">"}.get(stated[5], "<>")
    readings = [order + kind for kind in kinds for order in orders]
    with np.errstate(invalid="ignore"):  # floats in the wrong byte order
        best = min(readings, key=lambda code: _disorder(unpack(samples[:_JUDGED], code)))
    words = unpack(samples, best)

    judged = words[:_JUDGED].astype(np.float64)
    if request.raw_header is None:
        _refuse_a_header(judged)
    if not (request.raw_type and request.raw_channels):
        _refuse_other_layouts(judged, request.force_fs or request.fs)
    if not request.raw_type:
        _refuse_other_types(judged, data[:_JUDGED])
    values = words.astype(np.float32)
    if size == 2:
        values[words == np.int32(MISSING)] = np.nan
    return Channel(values)


def _disorder(words: NDArray[np.number]) -> float:
    # Whole numbers stored as floats become tiny, not rough, when their bytes are swapped.
    if words.dtype.kind == "f":
        return roughness(np.log2(np.abs(words[words != 0].astype(np.float64))))
    return roughness(words)


def _refuse_other_layouts(words: NDArray[np.float64], rate: float | None) -> None:
    if len(words) < 10 * _MAX_CHANNELS:
        return
    repeating = _repeating_frame(words, rate, _MAX_CHANNELS, 0.85)
    for frame in range(2, _MAX_CHANNELS + 1):
        # Channels that are nearly alike step far less within a frame than from one to the next.
        steps = [np.abs(words[i + 1 :: frame] - words[i:-1:frame]).mean() for i in range(frame)]
        if frame == repeating or steps[-1] > 3 * max(steps[:-1]):
            raise InputError(
                f"it looks like {frame} interleaved channels, or wider samples; {_STATE}"
            )


def refuse_interleaved(values: NDArray[np.floating], rate: float | None) -> None:
    """For a single run of numbers in a table, where only plain evidence counts."""
    judged = values[: _JUDGED // 8].astype(np.float64)
    if len(judged) > 10 * _MAX_CHANNELS and (frame := _repeating_frame(judged, rate, 8, 0.4)):
        raise InputError(
            f"it looks like {frame} interleaved channels, perhaps with trigger marks among them; "
            "export each as a column, or read it as one with --raw-channels 1"
        )


def _repeating_frame(
    words: NDArray[np.float64], rate: float | None, most: int, share: float
) -> int:
    """In interleaved channels, a word is nearer to the one a frame before than to its neighbour."""

    def frames(version: NDArray[np.float64]) -> set[int]:
        limit = share * roughness(version)
        return {frame for frame in range(2, most + 1) if roughness(version, frame) < limit}

    found = frames(words)
    if found and rate:  # mains hum repeats as well, so the pattern must outlast its removal
        found &= frames(_without_hum(words, rate))
    return min(found, default=0)


def _without_hum(words: NDArray[np.float64], rate: float) -> NDArray[np.float64]:
    spectrum, hertz = np.fft.rfft(np.nan_to_num(words)), np.fft.rfftfreq(len(words), 1 / rate)
    for hum in (50, 60, 100, 120, 150, 180):
        alias = abs(hum - rate * round(hum / rate))
        spectrum[np.abs(hertz - alias) < 2] = 0
    return np.fft.irfft(spectrum, len(words))


def _refuse_other_types(words: NDArray[np.float64], data: NDArray[np.uint8]) -> None:
    if words.std() > _NOISE_RMS and roughness(words) > 0.8 * words.std():
        raise InputError(f"binary data that is not 16-bit samples; {_STATE}, or export it as CSV")
    narrow = min(data, data.view(np.int8), key=roughness)
    calm, busy = sorted([roughness(narrow[::2]), roughness(narrow[1::2])])
    if len(data) > 500 and busy < 1.5 * calm and roughness(narrow) < calm:
        raise InputError(f"it looks like samples of 8 bits; {_STATE}")


def _refuse_a_header(words: NDArray[np.float64]) -> None:
    steps = np.abs(np.diff(words))
    largest = np.fmax.reduce(steps[1024:], initial=0)
    if len(steps) > 2048 and largest and np.sum(steps[:1024] > 5 * largest) > 2:
        raise InputError("it seems to begin with a header; give its size with --raw-header BYTES")

"""EDF, EDF+ and BDF, through edfio."""

import re
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...support.errors import InputError
from .channel import Channel, Request, check_length, spread_out
from .leads import choose_lead, per_millivolt

# Fields of the header. After its first 256 bytes, each field is repeated for every signal.
_RECORD_COUNT = slice(236, 244)  # -1 if the recorder was never stopped
_DURATION = slice(244, 252)
_SIGNAL_COUNT = slice(252, 256)
_LABEL, _RANGES, _RECORD_SAMPLES = (0, 16), (104, 32), (216, 8)  # offset and size for one signal


def read_edf(path: Path, request: Request) -> Channel:
    import edfio

    content = np.memmap(path, np.uint8, "c")  # changes stay in memory
    is_bdf = bytes(content[:8]) == b"\xffBIOSEMI"
    reader = edfio.read_bdf if is_bdf else edfio.read_edf
    try:
        stated = int(bytes(content[_RECORD_COUNT]))
        for numbers in (content[_DURATION], _fields(content, *_RANGES)):
            numbers[numbers == ord(",")] = ord(".")
        with warnings.catch_warnings(action="ignore"):  # of truncation, which is checked below
            edf = reader(content.data, header_encoding="latin-1")
        calibrations = [(s.physical_range, s.digital_range) for s in edf.signals]
        interrupted = edf.reserved[3:5] == "+D"
        onsets = _onsets(content, edf.num_data_records, 3 if is_bdf else 2) if interrupted else []
    except (ValueError, IndexError, ArithmeticError, UnboundLocalError) as error:
        raise InputError(f"not a whole EDF or BDF file ({error}); export it again") from error
    if edf.num_data_records < stated:
        raise InputError(
            f"truncated: it holds {edf.num_data_records:,} of {stated:,} data records; "
            "fetch it again"
        )

    index = choose_lead(edf.labels, request)
    signal, (physical, digital) = edf.signals[index], calibrations[index]
    check_length(edf.num_data_records * signal.samples_per_data_record)
    values = signal.digital.astype(np.float32)
    if len(onsets):
        rows = values.reshape(len(onsets), -1)
        steps = np.rint(np.diff(onsets) * signal.sampling_frequency).astype(np.int64)
        if np.any(steps < rows.shape[1] - 1):
            raise InputError("its data records overlap in time; export it again")
        starts = np.r_[0, np.cumsum(np.maximum(steps, rows.shape[1]))]
        values = spread_out(
            request, rows, starts, signal.sampling_frequency, "split the file there"
        )
    scale = per_millivolt(signal.physical_dimension.replace("Âµ", "µ"))  # UTF-8 read as Latin-1
    if physical.min == physical.max or digital.min == digital.max:
        return Channel(values, signal.label, signal.sampling_frequency)
    gain = (digital.max - digital.min) / (physical.max - physical.min)
    values -= digital.min - physical.min * gain
    return Channel(values, signal.label, signal.sampling_frequency, scale and scale * gain)


def _fields(content: NDArray[np.uint8], offset: int, size: int) -> NDArray[np.uint8]:
    signals = int(bytes(content[_SIGNAL_COUNT]))
    return content[256 + offset * signals :][: size * signals].reshape(signals, size)


def _onsets(content: NDArray[np.uint8], records: int, sample_bytes: int) -> list[float]:
    """When each data record begins, which its first annotation says and edfio does not."""
    sizes = [int(bytes(field)) * sample_bytes for field in _fields(content, *_RECORD_SAMPLES)]
    labels = [bytes(field)[1:].strip() for field in _fields(content, *_LABEL)]
    if b"DF Annotations" not in labels:
        return []
    first = 256 * (len(sizes) + 1) + sum(sizes[: labels.index(b"DF Annotations")])
    notes = (bytes(content[first + n * sum(sizes) :][:32]) for n in range(records))
    return [float(re.split(b"[\x14\x15]", note)[0].replace(b",", b".")) for note in notes]

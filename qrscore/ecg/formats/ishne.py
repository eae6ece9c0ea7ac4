"""ISHNE 1.0, in which Holter recordings are exchanged: a header, then frames of 16-bit samples."""

from pathlib import Path

import numpy as np

from ...support.errors import InputError
from .channel import Channel, Request, check_length
from .leads import choose_lead
from .radix import MISSING

_MAX_LEADS = 12
_HEADER = np.dtype(
    {
        "names": ["samples", "start", "leads", "lead_codes", "nanovolts", "rate"],
        "formats": ["<i4", "<i4", "<i2", f"<{_MAX_LEADS}i2", f"<{_MAX_LEADS}i2", "<i2"],
        "offsets": [14, 22, 156, 158, 206, 272],
    }
)
_HEADER_BYTES = 522
_LEAD_NAMES = "X Y Z I II III aVR aVL aVF V1 V2 V3 V4 V5 V6 ES AS AI"
_LEADS = dict(enumerate(_LEAD_NAMES.split(), 2))  # codes 0 and 1 name no lead


def read_ishne(path: Path, request: Request) -> Channel:
    content = np.memmap(path, np.uint8, "r")
    if len(content) < _HEADER_BYTES:
        raise InputError("truncated: its ISHNE header is not whole; fetch it again")
    header = content[: _HEADER.itemsize].view(_HEADER)[0]
    leads, start, stated = int(header["leads"]), int(header["start"]), int(header["samples"])
    if not 0 < leads <= _MAX_LEADS or start < _HEADER_BYTES:
        raise InputError(
            f"its ISHNE header is damaged: {leads} leads from byte {start}; export it again"
        )
    frames = max(0, len(content) - start) // (2 * leads)
    # The count is meant to be of one lead's samples, but some writers count those of all leads.
    if frames < stated and frames * leads != stated:
        raise InputError(f"truncated: it holds {frames:,} of {stated:,} samples; fetch it again")
    check_length(frames)

    labels = [_LEADS.get(code, "ECG") for code in header["lead_codes"][:leads].tolist()]
    index = choose_lead(labels, request)
    words = content[start:][: 2 * leads * frames].view("<i2")[index::leads]
    values = np.array(words, np.float32)
    values[words == MISSING] = np.nan
    nanovolts = int(header["nanovolts"][index])
    gain = 1e6 / nanovolts if nanovolts > 0 else None
    return Channel(values, labels[index], float(header["rate"]), gain)

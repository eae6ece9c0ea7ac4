"""WFDB annotation files, in the MIT format.

The wfdb package is not used to read these: it takes seconds to import, and it never returns
from a file with a `## ` note at sample 0 that it does not know.
"""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...support.errors import InputError

# The symbol of each annotation code, from 0. A space stands for a code with no standard meaning.
_SYMBOLS = ' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r'.ljust(59)
# These codes mark nothing: one moves the clock, and the others add fields to the last mark.
_SKIP, _NOTE = 59, 63
_RESOLUTION = re.compile(rb"## time resolution: *\+?(\d+\.?\d*(e[-+]?\d+)?)", re.I)


@dataclass(frozen=True)
class Annotations:
    """`marks` holds each one's sample and symbol, in time order. Few files state their `rate`."""

    marks: list[tuple[int, str]]
    rate: float | None


def read_annotations(file: Path) -> Annotations:
    if not file.is_file():
        raise InputError(f"{file}: no such annotation file")
    content = file.read_bytes()
    try:
        return _decode(content)
    except IndexError as error:
        raise InputError(
            f"{file}: not a whole WFDB annotation file (it has no end mark); "
            "fetch or write it again"
        ) from error


def _decode(content: bytes) -> Annotations:
    """Each 16-bit word has a code in its top six bits, and a step in time or a length below."""
    words = np.frombuffer(content, "<u2", len(content) // 2).tolist()
    marks, rate, sample, at = [], None, 0, 0
    while words[at]:  # zero is the end mark, whatever follows it
        code, value = divmod(words[at], 1024)
        at += 1
        if code == _SKIP:
            step = words[at] << 16 | words[at + 1]
            sample += step - (step >> 31 << 32)
            at += 2
        elif code == _NOTE:
            length = value & 0xFF
            if not sample and (stated := _RESOLUTION.match(content, 2 * at, 2 * at + length)):
                rate = rate or float(stated[1])
            at += (length + 1) // 2
        elif code < _SKIP:
            sample += value
            marks.append((sample, _SYMBOLS[code]))
    return Annotations(sorted(marks, key=lambda mark: mark[0]), rate or None)

"""Hardware words in hexadecimal or binary, which say neither their radix nor their sign."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

HEX = re.compile(r"(0x)?[0-9a-f]{1,8}", re.I)
MISSING = -32768  # as the cores take it
RADICES = {"BIN": 2, "OCT": 8, "DEC": 10, "UNS": 10, "HEX": 16}  # by a name's first letters

_BINARY = re.compile(r"[01]{8,32}")
_NOT_DECIMAL = re.compile(r"[a-dfx]", re.I)  # an e may be an exponent's


def radix_of(words: Sequence[str]) -> int | None:
    """2 or 16, if the words of one column are written in those and not as ordinary numbers."""
    most = 0.9 * len(words)
    bits = [word for word in words if _BINARY.fullmatch(word)]
    if len(bits) > most and len(set(bits)) > 3:
        return 2
    digits = [word for word in words if HEX.fullmatch(word)]
    lettered = {word for word in digits if _NOT_DECIMAL.search(word)}
    return 16 if len(digits) > most and len(lettered) > 2 else None


def signed_or_not(words: NDArray[np.floating]) -> NDArray[np.float32]:
    """The words as they are, or in two's complement. An ECG is smooth and a wrong reading isn't."""
    words = np.where(np.isinf(words), np.nan, words)
    if np.any(words < 0) or np.any(words % 1 > 0):
        return words.astype(np.float32)
    span = 1 << max(1, int(np.fmax.reduce(words, initial=0)).bit_length())
    signed = np.where(words >= span // 2, words - span, words)
    if span == 1 << 16:
        signed[signed == MISSING] = np.nan
    return min(signed, words, key=roughness).astype(np.float32)


def has_wrapped(words: NDArray[np.floating]) -> bool:
    """Whether ordinary numbers are two's complement words that were printed as unsigned."""
    if np.any(words[:99] != np.abs(np.rint(words[:99])), where=np.isfinite(words[:99])):
        return False
    span = 1 << int(np.max(words, initial=0, where=np.isfinite(words))).bit_length()
    if not 256 <= span <= 1 << 32 or np.mean(np.abs(words - span / 2) < span / 4) > 0.05:
        return False
    varied = len(np.unique(words[words > span / 2])) > 2  # a rail or a failed read is one value
    return varied and roughness(signed_or_not(words)) < roughness(words) / 2


def roughness(words: NDArray[np.number], lag: int = 1) -> float:
    """The mean step between words that are `lag` apart."""
    words = words[:1_000_000].astype(np.float64)
    steps = np.abs(words[lag:] - words[:-lag])
    return float(np.nansum(steps)) / max(1, np.count_nonzero(steps >= 0))


def unpack(words: NDArray[np.uint8], code: str) -> NDArray[Any]:
    """Words from a row of bytes each. `code` is NumPy's byte order and kind, such as `<i`."""
    if words.shape[1] != 3:
        return np.ascontiguousarray(words).view(f"{code}{words.shape[1]}").ravel()
    padding = (1, 0) if code[0] == "<" else (0, 1)  # NumPy has no type of 24 bits
    return unpack(np.pad(words, ((0, 0), padding)), code) // 256

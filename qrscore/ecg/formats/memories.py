"""Memory images: `$readmemh` and `$readmemb` words, `.mif`, `.coe` and Intel HEX."""

import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...support.errors import InputError
from .channel import Channel, Request, check_length
from .decode import open_text
from .leads import choose_lead
from .radix import HEX, RADICES, radix_of, signed_or_not, unpack
from .raw import read_raw

_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.S)
_UNKNOWN = re.compile(r"[0-9a-fxz]{1,8}|[01xz]+", re.I)
_MIF = re.compile(r"\bCONTENT\s+BEGIN\b", re.I)
_COE = re.compile(r"\b(?:memory_initialization_vector|coefdata)\s*=", re.I)
_INTEL_HEX = re.compile(r"\s*:[0-9a-f]{10,}\s", re.I)

Words = NDArray[np.float64]


def looks_like_memory(head: str) -> bool:
    """Whether text is an image, or hexadecimal words of which no decimal reader would take some."""
    if _INTEL_HEX.match(head) or _MIF.search(head) or _COE.search(head):
        return True
    text = _COMMENT.sub(" ", head)
    if "," in text:
        return False
    words = [word for word in text.split()[:-1] if not word.startswith("@")]
    if not all(HEX.fullmatch(word) or _UNKNOWN.fullmatch(word) for word in words):
        return False
    firsts = [int(word) for word in re.findall(r"^[ \t]*(\d{1,18})[ \t]+\S", text, re.M)]
    indexed = len(firsts) > 20 and firsts == sorted(set(firsts))  # a table, then
    return not indexed and sum(bool(re.search("[a-df]", word, re.I)) for word in words) > 2


def read_memory(path: Path, request: Request) -> Channel:
    with open_text(path) as file:
        text = file.read()
    if _INTEL_HEX.match(text):
        data, size = _intel_hex(text)
        if size is None or request.states_raw:
            return read_raw(path, request, data)
        words = _unpadded(unpack(data.reshape(-1, size), ">u").astype(np.float64))
    elif _MIF.search(text):
        words = _unpadded(_mif(re.sub(r"--[^\n]*|%[^%]*%", " ", text)))
    elif _COE.search(text):
        words = _unpadded(_coe(text))
    else:
        words = _readmem(_COMMENT.sub(" ", text).replace("_", "").replace(",", " ").split())
    choose_lead([""], request)
    if np.isnan(words).all():
        raise InputError("it holds no words")
    return Channel(signed_or_not(words))


def _readmem(tokens: list[str]) -> Words:
    spellings = [token for token in set(tokens) if token[0] != "@"]
    known = [word for word in spellings if not re.search("(?<!^0)x|z", word, re.I)]
    # Many different hexadecimal words could not all do without letters.
    decimal = all(re.fullmatch(r"[-+]?\d+(\.\d+)?", word) for word in known) and (
        len(known) > 16 or not all(map(str.isdecimal, known))
    )
    radix = 2 if radix_of(known) == 2 else 10 if decimal else 16

    marks = [i for i, token in enumerate(tokens) if token[0] == "@"]
    parts = [_words(tokens[: marks[0]] if marks else tokens, radix)]
    length, origin = len(parts[0]), None
    for mark, end in zip(marks, [*marks[1:], len(tokens)], strict=False):
        address = _address(tokens[mark][1:], 16)
        origin = address - length if origin is None else origin
        if address - origin < length:
            raise InputError(f"the address {tokens[mark]} goes backwards; write the words in order")
        check_length(address - origin)
        parts += [np.full(address - origin - length, np.nan), _words(tokens[mark + 1 : end], radix)]
        length = address - origin + len(parts[-1])
    return np.concatenate(parts)


def _mif(text: str) -> Words:
    """Quartus's entries are `address : words;`, or `[first..last] : words;` to repeat them."""
    heading, content, *_ = [*_MIF.split(text), ""]
    stated = dict(re.findall(r"(\w+)_RADIX\s*=\s*(\w{3})", heading.upper()))
    address_radix, radix = (RADICES.get(stated.get(key, ""), 16) for key in ("ADDRESS", "DATA"))
    if not re.search(r"\bEND\b", content, re.I):
        raise InputError("it is truncated: its content has no END; export it again")
    entries = []
    for place, tokens in re.findall(r"([^:;]+):([^:;]+);", content):
        ends = [_address(end, address_radix) for end in place.strip("[] \t\n").split("..")]
        values = _words(tokens.split(), radix)
        entries.append((ends[0], ends[1] + 1 if ends[1:] else ends[0] + len(values), values))
    check_length(depth := max((end for _, end, _ in entries), default=0))
    words = np.full(depth, np.nan)
    for start, end, values in entries:
        words[start:end] = np.resize(values, max(0, end - start))
    return words


def _coe(text: str) -> Words:
    text = re.sub(r"^[ \t]*;.*", ";", text, flags=re.M)  # comments
    heading, vector, *_ = [*_COE.split(text), ""]
    radix = re.search(r"radix\s*=\s*(2|8|10|16)\b", heading + vector, re.I)
    if not radix:
        raise InputError("it states no radix; add memory_initialization_radix=10; or the like")
    return _words(vector.lstrip("; \n").partition(";")[0].replace(",", " ").split(), int(radix[1]))


def _intel_hex(text: str) -> tuple[NDArray[np.uint8], int | None]:
    """The data, and the bytes in a word where addresses count words, as Quartus's do."""
    addresses, parts, base = [], [], 0
    for number, line in enumerate(text.strip("\x1a \n").split(), 1):
        record = bytes.fromhex(line[1:]) if re.fullmatch(r":([0-9a-fA-F]{2}){5,}", line) else b""
        if not record or sum(record) % 256 or len(record) != record[0] + 5:
            raise InputError(f"Intel HEX record {number} fails its checksum; export it again")
        kind, data = record[3], record[4:-1]
        if kind == 0 and data:
            addresses.append(base + int.from_bytes(record[1:3]))
            parts.append(data)
        elif kind in (2, 4):
            base = int.from_bytes(data) << (4 if kind == 2 else 16)
    steps, lengths = np.diff(addresses), np.array([len(part) for part in parts], np.int64)
    size = next((n for n in (1, 2, 3, 4) if np.array_equal(steps * n, lengths[:-1])), None)
    if not size or lengths.sum() % size:
        raise InputError(
            "its Intel HEX addresses do not run on; export the samples alone, in order"
        )
    by_bytes = size == 1 and lengths.max(initial=0) > 1
    return np.frombuffer(b"".join(parts), np.uint8), None if by_bytes else size


def _unpadded(words: Words) -> Words:
    """Without the run of one value that fills the rest of a memory."""
    used = np.flatnonzero(words != words[-1:]).max(initial=-1) + 1
    return words[:used] if used and len(words) - used > 32 else words


def _words(tokens: Sequence[str], radix: int) -> Words:
    return np.array([_word(token, radix) for token in tokens], np.float64)


@lru_cache(1 << 16)
def _word(token: str, radix: int) -> float:
    try:
        return float(token) if radix == 10 else float(int(token[:40], radix))
    except ValueError:
        if _UNKNOWN.fullmatch(token) and re.search("[xz]", token, re.I):
            return np.nan
        raise InputError(f"{token[:40]!r} is not a word in base {radix}; correct it") from None


def _address(token: str, radix: int) -> int:
    try:
        return abs(int(token, radix))
    except ValueError:
        raise InputError(f"{token.strip()[:40]!r} is not an address; correct it") from None

"""Opening text in whichever encoding it was saved."""

import codecs
import re
from pathlib import Path
from typing import TextIO

from ...support.errors import InputError
from .channel import MAX_TEXT_BYTES

_HEAD_BYTES = 1 << 16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def open_text(path: Path) -> TextIO:
    """The file as text, with every kind of line end read as a newline."""
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise InputError(f"over the limit of {MAX_TEXT_BYTES >> 30} GB for text; split it")
    return path.open(encoding=_encoding(_head(path)), errors="replace")


def text_head(path: Path) -> str | None:
    """How the file begins, or None if it is binary. A serial log may hold a little garbage."""
    head = _head(path)
    text = head.decode(_encoding(head), errors="replace")
    unusual = re.findall(r"[^ -~\t\r\n]", text)
    garbage = sum(not (c.isprintable() or c.isspace()) for c in unusual)
    lines, digits = sum(map(text.count, "\r\n")), sum(map(text.count, "0123456789"))
    if _encoding(head).startswith("utf-16-") and (not lines or digits < 0.2 * len(text)):
        return None  # small samples of 16 bits have every other byte zero too
    if min(lines, digits) <= len(text) / 100:  # only a table may be full of foreign words
        garbage += unusual.count("\ufffd")
        if sum(not c.isascii() for c in unusual) > 0.3 * len(text):
            return None
    return text if garbage <= 0.02 * len(text) else None


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Digits in UTF-16 with no mark: every other byte is zero.
    if head[1::2].count(0) > 0.4 * len(head):
        return "utf-16-le"
    if head[::2].count(0) > 0.4 * len(head):
        return "utf-16-be"
    if head.isascii() or not head.decode("utf-8", errors="ignore").isascii():
        return "utf-8-sig"
    return "cp1252"  # digits are the same in every code page, and µ in most

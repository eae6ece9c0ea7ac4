"""Step 1: which reader a file is for, by its first bytes or else by its extension."""

import gzip
import json
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ...support.errors import InputError
from .aecg import read_aecg
from .arrays import read_mat, read_npy
from .audio import read_audio
from .channel import MAX_TEXT_BYTES, Channel, Request
from .decode import open_text, text_head
from .dicom import read_dicom
from .documents import read_json, read_workbook
from .edf import read_edf
from .ishne import read_ishne
from .memories import looks_like_memory, read_memory
from .raw import read_raw
from .text import read_text
from .wfdb_record import read_wfdb

Reader = Callable[[Path, Request], Channel]

WORKBOOK = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TEXT = (".csv", ".tsv", ".txt", ".log")
JSON = (".json", ".jsonl", ".ndjson")
_MEMORY = (".hex", ".mem", ".memh", ".memb", ".mif", ".coe", ".ihex")
# These say how they are laid out, so the raw options do not apply.
_DESCRIBED: dict[str, Reader] = {
    ".hea": read_wfdb,
    **dict.fromkeys([".edf", ".bdf", ".rec"], read_edf),
    ".npy": read_npy,
    ".mat": read_mat,
}
# These are read as text instead if that is what they hold, as an instrument's `.xls` often does.
_BINARY: dict[str, Reader] = {
    **dict.fromkeys([".raw", ".bin", ".pcm", ".i16", ".dat"], read_raw),
    **dict.fromkeys(WORKBOOK, read_workbook),
    **dict.fromkeys([".wav", ".flac"], read_audio),
}
SUFFIXES = (*_DESCRIBED, *_BINARY, *_MEMORY, *TEXT, ".dcm")

_SIGNED: dict[bytes, Reader] = {rb"ISHNE1\.0": read_ishne, rb".{128}DICM": read_dicom}
_REFUSED = {
    rb".{16}SCPECG": "an SCP-ECG file, which is not read; export it as DICOM, EDF or HL7 aECG",
    rb"ANN  1\.0": "an ISHNE file of annotations; give the recording that they belong to",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|.{257}ustar": "an archive; unpack it first",
}
_GZIP = b"\x1f\x8b\x08"
_AECG = re.compile(r"<([\w.-]+:)?AnnotatedECG\b")


def unpacked_name(path: Path) -> Path:
    """The path without a final `.gz`."""
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """The file itself, or a temporary copy of what it holds if it is packed with gzip."""
    if not path.is_file():
        found = "not a single recording" if path.exists() else "no such file or WFDB record"
        raise InputError(f"{found}; give the path of a file, or of a record's .hea")
    if not _first_bytes(path).startswith(_GZIP):
        yield path
        return
    if unpacked_name(path).suffix == ".hea":
        raise InputError("a WFDB record's files must not be packed; unpack them first")
    with TemporaryDirectory() as folder:
        copy = Path(folder, unpacked_name(path).name)
        try:
            with gzip.open(path) as packed, copy.open("wb") as file:
                while block := packed.read(1 << 20):
                    if file.tell() + len(block) > MAX_TEXT_BYTES:
                        limit = MAX_TEXT_BYTES >> 30
                        raise InputError(f"it unpacks to over the limit of {limit} GB; split it")
                    file.write(block)
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise InputError(f"not a whole gzip file ({error}); fetch it again") from error
        yield copy


def sidecar(path: Path) -> Path:
    """Where BIDS keeps the JSON that describes a table."""
    return unpacked_name(path).with_suffix(".json")


def sidecar_facts(path: Path) -> tuple[str, ...]:
    """What such a file says, as the lines that might have stood above the table."""
    if unpacked_name(path).suffix.lower() not in TEXT:
        return ()
    with suppress(OSError, ValueError, AttributeError, TypeError, RecursionError):
        with open_text(sidecar(path)) as file:
            about = json.load(file)
        names = [*about.get("Columns", ())]
        units = [about.get(name, {}).get("Units", "-") for name in names]
        facts = {"Columns": "\t".join(names), "Units": "\t".join(units)}
        facts["SamplingFrequency"] = about.get("SamplingFrequency")
        return tuple(f"{key}=\t{value}" for key, value in facts.items() if value)
    return ()


def recognise(path: Path, request: Request) -> Reader:
    suffix, start = path.suffix.lower(), _first_bytes(path)
    if not start:
        raise InputError("the file is empty")
    if not request.states_raw:
        for signature, reader in _SIGNED.items():
            if re.match(signature, start, re.DOTALL):
                return reader
        for signature, cause in _REFUSED.items():
            if re.match(signature, start, re.DOTALL):
                raise InputError(cause)
    if suffix in _DESCRIBED:
        if request.states_raw and not request.as_written:
            raise InputError("it states its own layout; drop the --raw options")
        return _DESCRIBED[suffix]

    head = text_head(path)
    if head is not None and (suffix in _MEMORY or looks_like_memory(head)):
        return read_memory
    if request.states_raw and (head is None or suffix in _BINARY or not request.as_written):
        if head is not None and suffix in (*TEXT, *JSON):
            raise InputError("it is text; drop the --raw options")
        return read_raw
    if head is not None:
        if re.match(r"\s*<[?!\w]", head) and (suffix == ".xml" or "<?xml" in head[:99]):
            return read_aecg if _AECG.search(head) else _read_other_xml
        is_json = re.match(r'\s*(\{\s*"|\[)', head) or (suffix == ".json" and "[" in head)
        return read_aecg if _AECG.match(head) else read_json if is_json else read_text
    if suffix == ".dat" and not (request.fs or request.force_fs):
        raise InputError(f"{path.stem}.hea is missing; if this is a raw 16-bit capture, give --fs")
    if suffix in _BINARY:
        return _BINARY[suffix]
    if suffix == ".scp":
        raise InputError(next(iter(_REFUSED.values())))
    raise InputError(
        "a binary file of no known format; export it as CSV or EDF, or state its --raw-type"
    )


def is_exchange_format(path: Path) -> bool:
    """Whether it is ISHNE or HL7 aECG."""
    with suppress(InputError, OSError), unpacked(path) as file:
        return recognise(file, Request()) in (read_ishne, read_aecg)
    return False


def _read_other_xml(path: Path, request: Request) -> Channel:
    """Some XML has a plain table of numbers between its tags."""
    try:
        return read_text(path, request)
    except InputError as error:
        raise InputError(
            "XML that is not HL7 aECG, and holds no plain table; export it as aECG, EDF or CSV"
        ) from error


def _first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(512)

"""Finding recordings and reading them, whatever their format."""

import logging
import math
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..support.errors import InputError
from .calibrate import settle_rate, to_millivolts
from .formats.arrays import read_mat, read_npy
from .formats.audio import read_audio
from .formats.channel import Channel, Request
from .formats.decode import text_head
from .formats.documents import read_json, read_workbook
from .formats.edf import read_edf
from .formats.memories import looks_like_memory, read_memory
from .formats.raw import read_raw
from .formats.text import read_text
from .formats.wfdb_record import read_wfdb, record_files
from .recording import Recording

log = logging.getLogger(__name__)

Reader = Callable[[Path, Request], Channel]

_WORKBOOK = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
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
    **dict.fromkeys(_WORKBOOK, read_workbook),
    **dict.fromkeys([".wav", ".flac"], read_audio),
}
_MEMORY = (".hex", ".mem", ".memh", ".memb", ".mif", ".coe", ".ihex")
_TEXT = (".csv", ".tsv", ".txt", ".log")
_JSON = (".json", ".jsonl", ".ndjson")
_SUFFIXES = (*_DESCRIBED, *_BINARY, *_MEMORY, *_TEXT)
_PAPERWORK = re.compile(r"\.|~\$|(readme|licen[cs]e|sha\d+sums|md5sums)\b", re.I)


def find_inputs(inputs: Iterable[str | Path]) -> list[Path]:
    """One path for each recording. A folder stands for the recordings in it.

    A path that does not exist is kept, so that it fails alone when it is read.
    """
    found = []
    for path in map(Path, inputs):
        main = main_file(path)
        if not (recordings := _in_folder(main) if main.is_dir() else [main]):
            raise InputError(f"{main}: no recordings in this folder; name the files themselves")
        found += recordings
    return list(dict.fromkeys(found))


def record_name(path: str | Path) -> str:
    return main_file(Path(path)).stem


def record_names(paths: list[Path]) -> list[str]:
    """A different name for each recording: with their folders, if some would share a name."""
    names = [record_name(path) for path in paths]
    if len(set(names)) < len(names):
        folders = [Path(os.path.normpath(path.absolute())).parent for path in paths]
        top = os.path.commonpath(folders)
        names = [(f.relative_to(top) / n).as_posix() for f, n in zip(folders, names, strict=True)]
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} inputs are named {name!r}: run them separately")
    return names


def annotation_file(path: str | Path, annotator: str) -> Path:
    """Where WFDB annotations for a recording would be: beside it, under its name."""
    main = main_file(Path(path))
    after_suffix = Path(f"{main}.{annotator}")  # PhysioNet has r01.edf.qrs
    bare = after_suffix.is_file() or not main.is_file()
    return after_suffix if bare else main.parent / f"{main.stem}.{annotator}"


def source_files(path: str | Path) -> list[Path]:
    """The files that make up a recording, and its reference, so that no output replaces one."""
    main = main_file(Path(path))
    files = [main, main.parent / f"{main.stem}.info", annotation_file(main, "atr")]
    if main.suffix == ".hea":
        with suppress(InputError, OSError):  # `read` reports it
            files += record_files(main)
    return [file for file in dict.fromkeys(files) if file.is_file()]


def read(
    path: str | Path,
    *,
    lead: str | int | None = None,
    fs: float | None = None,
    force_fs: float | None = None,
    gain: float | None = None,
    raw_type: str | None = None,
    raw_channels: int | None = None,
    raw_header: int | None = None,
) -> Recording:
    """One lead of a recording. The keywords are the options of docs/inputs.md."""
    if gain is not None and not (math.isfinite(gain) and gain):
        raise InputError(f"--gain {gain:g} cannot be; give the file's numbers per millivolt")
    for name, count, least in (("channels", raw_channels, 1), ("header", raw_header, 0)):
        if count is not None and not (isinstance(count, int | np.integer) and count >= least):
            raise InputError(f"--raw-{name} {count} cannot be; give a whole number from {least}")
    lead = None if lead is None else str(lead)
    request = Request(lead, fs, force_fs, raw_type, raw_channels, raw_header)
    main = main_file(Path(path))
    try:
        with np.errstate(over="ignore"):  # a value too large for float32 becomes a missing one
            channel = _reader(main, request)(main, request)
        if len(channel.values) < 2:
            raise InputError("it holds no samples")
        rate = settle_rate(main, channel, request)
        millivolts = to_millivolts(main, channel, rate, gain)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except OSError as error:
        raise InputError(f"{error.filename or path}: {error.strerror or error}") from error
    except MemoryError as error:
        raise InputError(f"{path}: not enough memory to read it; split it") from error
    overridden = channel.rate if force_fs and main.suffix == ".hea" else None
    return Recording(main.stem, rate, millivolts, channel.label, main, overridden)


def _reader(path: Path, request: Request) -> Reader:
    suffix = path.suffix.lower()
    if not path.is_file():
        found = "not a single recording" if path.exists() else "no such file or WFDB record"
        raise InputError(f"{found}; give the path of a file, or of a record's .hea")
    if not path.stat().st_size:
        raise InputError("the file is empty")
    if suffix in _DESCRIBED:
        if request.states_raw:
            raise InputError("it states its own layout; drop the --raw options")
        return _DESCRIBED[suffix]

    head = text_head(path)
    if head is not None and (suffix in _MEMORY or looks_like_memory(head)):
        return read_memory
    if request.states_raw:
        if head is not None and suffix in (*_TEXT, *_JSON):
            raise InputError("it is text; drop the --raw options")
        return read_raw
    if head is not None:
        is_json = re.match(r'\s*(\{\s*"|\[)', head) or (suffix == ".json" and "[" in head)
        return read_json if is_json else read_text
    if suffix == ".dat" and not (request.fs or request.force_fs):
        raise InputError(f"{path.stem}.hea is missing; if this is a raw 16-bit capture, give --fs")
    if suffix in _BINARY:
        return _BINARY[suffix]
    raise InputError(
        "a binary file of no known format; export it as CSV or EDF, or state its --raw-type"
    )


def main_file(path: Path) -> Path:
    """The header, if `path` is a WFDB record's name or one of its files; or else `path`."""
    if not path.is_file() and Path(f"{path}.hea").is_file():
        return Path(f"{path}.hea")
    if path.suffix == ".info" and path.with_suffix(".mat").is_file():
        path = path.with_suffix(".mat")
    if path.suffix in (".dat", ".mat", ".atr") and path.with_suffix(".hea").is_file():
        return path.with_suffix(".hea")
    return path


def _in_folder(folder: Path) -> list[Path]:
    """Its WFDB records, or else its other recordings, or else those of its subfolders."""
    entries = [entry for entry in sorted(folder.iterdir()) if not _PAPERWORK.match(entry.name)]
    files = [entry for entry in entries if entry.is_file()]
    headers = [file for file in files if file.suffix == ".hea"]
    # JSON beside other recordings is more likely their description, or their beats.
    others = [file for file in files if file.suffix.lower() in _SUFFIXES]
    others = others or [file for file in files if file.suffix.lower() in _JSON]
    if not headers:
        # A database lists its RECORDS, and the tables at its top are of its subjects.
        tables = (*_TEXT, *_JSON, *_WORKBOOK)
        listed = (folder / "RECORDS").is_file() and all(f.suffix.lower() in tables for f in others)
        if others and not listed:
            if next(folder.glob("*/*.hea"), None):
                log.warning(
                    "%s: reading its own files only, not the records in its folders", folder
                )
            stems = {file.stem for file in others if file.suffix.lower() in _TEXT}
            return [f for f in others if f.suffix.lower() not in _WORKBOOK or f.stem not in stems]
        inside = [
            x for x in entries if x.is_dir() and not folder.resolve().is_relative_to(x.resolve())
        ]
        nested = [path for subfolder in inside for path in _in_folder(subfolder)]
        return [path for path in nested if path.suffix == ".hea"] or nested or others

    parts = {part for header in headers for part in source_files(header) if part != header}
    names = {header.stem for header in headers}
    if strays := [file.name for file in others if file not in parts and file.stem not in names]:
        log.warning("%s: reading its WFDB records only, not %s", folder, ", ".join(strays[:5]))
    return [header for header in headers if header not in parts]  # a segment is no record

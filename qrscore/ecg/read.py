"""Finding recordings and reading them, whatever their format."""

import logging
import math
import os
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from ..support.errors import InputError
from .calibrate import settle_rate, to_millivolts
from .formats.channel import Request
from .formats.container import (
    JSON,
    SUFFIXES,
    TEXT,
    WORKBOOK,
    is_exchange_format,
    recognise,
    sidecar,
    sidecar_facts,
    unpacked,
    unpacked_name,
)
from .formats.likeness import checked
from .formats.wfdb_record import record_files
from .recording import Recording

log = logging.getLogger(__name__)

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
    return unpacked_name(main_file(Path(path))).stem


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
    return after_suffix if bare else main.parent / f"{record_name(main)}.{annotator}"


def source_files(path: str | Path) -> list[Path]:
    """The files that make up a recording, and its reference, so that no output replaces one."""
    main = main_file(Path(path))
    files = [main, main.parent / f"{main.stem}.info", annotation_file(main, "atr")]
    files += [sidecar(main)] if sidecar_facts(main) else []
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
    main = main_file(Path(path))
    try:
        # A value too large for float32 becomes a missing one.
        with unpacked(main) as file, np.errstate(over="ignore"):
            facts = sidecar_facts(main)
            request = Request(lead, fs, force_fs, raw_type, raw_channels, raw_header, facts)
            reader = partial(recognise(file, request), file)
            channel = reader(request)
            if len(channel.values) < 2:
                raise InputError("it holds no samples")
            channel = checked(channel, settle_rate(channel, request), request, reader)
        rate = settle_rate(channel, request)
        millivolts = to_millivolts(channel, rate, gain, request)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except OSError as error:
        raise InputError(f"{error.filename or path}: {error.strerror or error}") from error
    except MemoryError as error:
        raise InputError(f"{path}: not enough memory to read it; split it") from error
    for warning in dict.fromkeys(request.findings.warnings):
        log.warning("%s: %s", main, warning)
    overridden = channel.rate if force_fs and main.suffix == ".hea" else None
    return Recording(record_name(main), rate, millivolts, channel.label, main, overridden)


def main_file(path: Path) -> Path:
    """The header, if `path` is a WFDB record's name or one of its files; or else `path`."""
    if not path.is_file() and Path(f"{path}.hea").is_file():
        return Path(f"{path}.hea")
    if path.suffix == ".info" and path.with_suffix(".mat").is_file():
        path = path.with_suffix(".mat")
    if path.suffix in (".dat", ".mat", ".atr") and path.with_suffix(".hea").is_file():
        return path.with_suffix(".hea")
    return path


def _is_recording(file: Path) -> bool:
    """By its extension. Any program may call its files `.xml` or `.ecg`, so those are opened."""
    suffix = unpacked_name(file).suffix.lower()
    return is_exchange_format(file) if suffix in (".xml", ".ecg") else suffix in SUFFIXES


def _in_folder(folder: Path) -> list[Path]:
    """Its WFDB records, or else its other recordings, or else those of its subfolders."""
    entries = [entry for entry in sorted(folder.iterdir()) if not _PAPERWORK.match(entry.name)]
    files = [entry for entry in entries if entry.is_file()]
    headers = [file for file in files if file.suffix == ".hea"]
    # JSON beside other recordings is more likely their description, or their beats.
    others = [file for file in files if _is_recording(file)]
    others = others or [file for file in files if file.suffix.lower() in JSON]
    if not headers:
        # A database lists its RECORDS, and the tables at its top are of its subjects.
        tables = (*TEXT, *JSON, *WORKBOOK)
        listed = (folder / "RECORDS").is_file() and all(f.suffix.lower() in tables for f in others)
        if others and not listed:
            if next(folder.glob("*/*.hea"), None):
                log.warning(
                    "%s: reading its own files only, not the records in its folders", folder
                )
            stems = {file.stem for file in others if file.suffix.lower() in TEXT}
            return [f for f in others if f.suffix.lower() not in WORKBOOK or f.stem not in stems]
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

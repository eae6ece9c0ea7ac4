"""WFDB header files.

The wfdb package is not used for these: it takes seconds to import, and it drops every
character beyond ASCII, which turns µV into V.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from ...support.errors import InputError
from .decode import open_text

_REAL = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_WHOLE = r"[-+]?\d+"
_RECORD = re.compile(
    r"[^\s/]+(?P<segmented>/\d+)?\s+(?P<signals>\+?\d+)"
    rf"(\s+(?P<rate>{_REAL})(/\S+)?(\s+(?P<frames>\+?\d+)(\s.*)?)?)?"
)
_SIGNAL = re.compile(
    r"(?P<file>\S+)\s+(?P<format>\d+)(x(?P<per_frame>\d+))?(:(?P<skew>\d+))?(\+(?P<offset>\d+))?"
    rf"(\s+(?P<gain>{_REAL})(\((?P<baseline>{_WHOLE})\))?(/(?P<unit>\S*))?"
    rf"(\s+\+?\d+(\s+(?P<zero>{_WHOLE})(\s+(?P<initial>{_WHOLE})(\s+{_WHOLE}){{0,2}})?)?)?"
    r"(\s+(?P<label>.*))?)?"
)
_SEGMENT = re.compile(r"(?P<name>\S+)\s+(?P<frames>\d+)")

# What the format lays down for a field that is absent or zero.
_DEFAULT_RATE = 250.0
_DEFAULT_GAIN = 200.0


@dataclass(frozen=True)
class Signal:
    file: Path
    format: int
    per_frame: int
    skew: int
    offset: int
    gain: float
    baseline: int
    initial: int
    unit: str
    label: str


@dataclass(frozen=True)
class Segment:
    header: Path | None  # None for a gap
    frames: int


@dataclass(frozen=True)
class Header:
    """A record of `signals`, or of `segments`. `frames` is 0 where the length is not stated."""

    path: Path
    rate: float
    frames: int
    signals: tuple[Signal, ...] = ()
    segments: tuple[Segment, ...] = ()


def read_header(path: Path) -> Header:
    if not path.is_file():
        raise InputError(f"the header {path.name} is missing; fetch the whole record")
    with open_text(path) as file:
        lines = [line for line in map(str.strip, file) if line and not line.startswith("#")]
    record = _match(_RECORD, lines[0] if lines else "", path)
    rate, frames = float(record["rate"] or _DEFAULT_RATE), int(record["frames"] or 0)

    stated = int(record["segmented"][1:] if record["segmented"] else record["signals"])
    body = lines[1 : 1 + stated]
    if len(body) < stated:
        raise InputError(f"{path.name} ends after {len(body)} of {stated} entries; fetch it again")
    if record["segmented"]:
        return Header(path, rate, frames, segments=tuple(_segment(line, path) for line in body))
    return Header(path, rate, frames, signals=tuple(_signal(line, path) for line in body))


def _signal(line: str, path: Path) -> Signal:
    field = _match(_SIGNAL, line, path)
    return Signal(
        file=path.parent / field["file"],
        format=int(field["format"]),
        per_frame=int(field["per_frame"] or 0) or 1,
        skew=int(field["skew"] or 0),
        offset=int(field["offset"] or 0),
        gain=float(field["gain"] or 0) or _DEFAULT_GAIN,
        baseline=int(field["baseline"] or field["zero"] or 0),
        initial=int(field["initial"] or field["zero"] or 0),
        unit=field["unit"] or "mV",
        label=field["label"] or "",
    )


def _segment(line: str, path: Path) -> Segment:
    field = _match(_SEGMENT, line, path)
    header = None if field["name"] == "~" else path.parent / f"{field['name']}.hea"
    return Segment(header, int(field["frames"]))


def _match(pattern: re.Pattern[str], line: str, path: Path) -> re.Match[str]:
    if match := pattern.fullmatch(line):
        return match
    raise InputError(f"{path.name} is not a WFDB header: cannot read the line {line[:80]!r}")

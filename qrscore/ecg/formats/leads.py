"""Which of a file's signals is the ECG, and what its unit is worth."""

import logging
import re
from collections.abc import Sequence
from pathlib import Path

from ...support.errors import InputError

log = logging.getLogger(__name__)

_ECG = re.compile(r"e[ck]g|^(lead[ _]?)?((ml|d)?i{1,3}|av[rlf]|v[1-9]?|mcl\d?|cm\d)$", re.I)
_NOT_ECG = re.compile(
    r"(?<![a-z])(e[eom]g|eda|abp|art|bp|cvp|pap|ppg|pleth|resp\w*|spo2|temp\w*|acc\w*|hr|bpm"
    r"|status|marker|annotations?)(?![a-z])",
    re.I,
)
_FLAG = re.compile(
    r"leads?.?off|status|flag|quality|valid|contact|connected|saturat|heart.?rate|(?<![a-z])"
    r"(off|lod?|loff|ok|sqi|err|error|peaks?|beats?|hr|bpm|rr|seq|gain|marker|events?)(?![a-z])",
    re.I,
)
_OTHER_SENSOR = re.compile(r"gyr|magn|imu|batt|heart.?rate", re.I)
_PER_MILLIVOLT = {
    **dict.fromkeys(["v", "volt", "volts"], 1e-3),
    **dict.fromkeys(["mv", "millivolt", "millivolts"], 1.0),
    **dict.fromkeys(["uv", "μv", "microvolt", "microvolts"], 1e3),
    "nv": 1e6,
}


def per_millivolt(unit: str) -> float | None:
    """How many of `unit` make a millivolt, or None if it is no voltage."""
    return _PER_MILLIVOLT.get(unit.strip(" ()[]").replace(" ", "").casefold())  # µ folds to μ


def is_ecg(label: str) -> bool:
    return bool(_ECG.search(label)) and not is_flag(label)


def is_flag(label: str) -> bool:
    """Whether the name is that of something said about a signal, such as `ecg_lead_off`."""
    return bool(_FLAG.search(label))


def is_sensor(tag: str) -> bool:
    """Whether the word is surely a sensor's name. `V` may also be a kind of beat."""
    named = is_ecg(tag) or _NOT_ECG.search(tag) or _OTHER_SENSOR.search(tag)
    return len(tag) > 1 and bool(named)


def choose_lead(path: Path, labels: Sequence[str], lead: str | None) -> int:
    """The signal that `lead` names or numbers from 0; by default the first that is an ECG."""
    if not labels:
        raise InputError("it holds no signals")
    listing = ", ".join(f"{i} {label}".strip() for i, label in enumerate(labels[:32]))
    if lead is not None:
        found = find_lead(labels, lead)
        if found is None:
            raise InputError(f"no lead {lead!r}; give --lead one of: {listing}")
        return found

    possible = [
        i for i, label in enumerate(labels) if _ECG.search(label) or not _NOT_ECG.search(label)
    ]
    if not possible:
        raise InputError(f"no signal looks like an ECG; give --lead one of: {listing}")
    possible = [i for i in possible if not is_flag(labels[i])] or possible
    chosen = next((i for i in possible if is_ecg(labels[i])), possible[0])
    if len(possible) > 1 and not is_ecg(labels[chosen]):
        log.warning("%s: reading signal %d; --lead picks one of: %s", path, chosen, listing)
    return chosen


def find_lead(labels: Sequence[str], lead: str, by_number: bool = True) -> int | None:
    wanted = lead.strip().casefold()
    folded = [label.casefold() for label in labels]
    if wanted in folded:
        return folded.index(wanted)
    if by_number and wanted.isdecimal() and int(wanted) < len(labels):
        return int(wanted)
    return next((i for i, label in enumerate(folded) if wanted in label.split()), None)

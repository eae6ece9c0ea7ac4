"""Step 4: which of a file's signals is the ECG, and what its unit is worth."""

import re
from collections.abc import Sequence

from ...support.errors import InputError
from .channel import Request

_ECG = re.compile(
    r"e[ck]g|^(ch\d+ )?(lead[ _]?)?((ml|d)?i{1,3}|av[rlf]|v[1-9]?|mcl\d?|cm\d)$", re.I
)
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
    return len(tag) > 1 and (is_ecg(tag) or _is_other(tag))


def _is_other(name: str) -> bool:
    return bool(_NOT_ECG.search(name) or _OTHER_SENSOR.search(name))


def choose_lead(labels: Sequence[str], request: Request, among: Sequence[int] = ()) -> int:
    """The signal that `--lead` names or numbers; by default the first ECG, of `among` if given."""
    if not labels:
        raise InputError("it holds no signals")
    listing = ", ".join(f"{i} {label}".strip() for i, label in enumerate(labels[:32]))
    if request.lead is not None:
        if (found := find_lead(labels, request.lead)) is None:
            raise InputError(f"no lead {request.lead!r}; give --lead one of: {listing}")
        return found

    among = among or range(len(labels))
    possible = [i for i in among if _ECG.search(labels[i]) or not _NOT_ECG.search(labels[i])]
    if not possible:
        raise InputError(f"no signal looks like an ECG; give --lead one of: {listing}")
    possible = [i for i in possible if not is_flag(labels[i])] or possible
    # A device that is named for its ECG may put that name before its other sensors' too.
    named = [i for i in possible if is_ecg(labels[i])]
    chosen = min(named or possible[:1], key=lambda i: _is_other(_ECG.split(labels[i])[-1]))
    if len(possible) > 1 and not named:
        request.warn(f"reading signal {chosen}; --lead picks one of: {listing}")
    request.findings.leads, request.findings.chosen = labels, chosen
    return chosen


def find_lead(labels: Sequence[str], lead: str, by_number: bool = True) -> int | None:
    wanted = lead.strip().casefold()
    folded = [label.casefold() for label in labels]
    if wanted in folded:
        return folded.index(wanted)
    if by_number and wanted.isdecimal() and int(wanted) < len(labels):
        return int(wanted)
    return next((i for i, label in enumerate(folded) if f" {wanted} " in f" {label} "), None)

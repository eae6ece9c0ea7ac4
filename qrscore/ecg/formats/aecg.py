"""HL7's annotated ECG, the XML in which drug trials' ECGs are exchanged, through defusedxml."""

from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

import numpy as np

from ...support.errors import InputError
from .channel import MAX_TEXT_BYTES, Channel, Request, check_length, rate_of
from .columns import seconds_in
from .leads import choose_lead, per_millivolt

# A median beat is a series too, but lies deeper, under `derivation`.
_SERIES = "{*}component/{*}series"
_SETS = "{*}component/{*}sequenceSet"
_SEQUENCES = "{*}component/{*}sequence"


class _Lead(NamedTuple):
    label: str
    value: Element
    digits: str
    increment: Element | None


def read_aecg(path: Path, request: Request) -> Channel:
    series = _parse(path).findall(_SERIES)
    if len(series) > 1:
        request.warn(f"reading the first of its {len(series)} series; export another on its own")
    # A page of short strips may come with a long rhythm strip, which then goes first.
    sets = [_leads(found) for first in series[:1] for found in first.findall(_SETS)]
    sets.sort(key=lambda leads: -len(leads[0].digits.split()) if leads else 0)
    leads = [lead for leads in sets for lead in leads]
    lead = leads[choose_lead([lead.label for lead in leads], request)]
    try:
        check_length(len(digits := lead.digits.split()))
        values = np.array(digits, np.float32)
        origin, origin_unit = _quantity(lead.value.find("{*}origin"), 0)
        scale, unit = _quantity(lead.value.find("{*}scale"), 1)
        step, step_unit = _quantity(lead.increment, 0)
    except ValueError as error:
        raise InputError(f"lead {lead.label} of the aECG: {error}; export it again") from error

    gain = (per_millivolt(unit) or 0) / scale if scale else 0
    values += gain * origin / (per_millivolt(origin_unit) or np.inf)
    rate = rate_of(step * (seconds_in(step_unit or "s") or 0))
    return Channel(values, lead.label, rate, gain or None)


def _parse(path: Path) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    if path.stat().st_size > MAX_TEXT_BYTES:
        raise InputError(f"over the limit of {MAX_TEXT_BYTES >> 30} GB for text; split it")
    try:
        return ElementTree.fromstring(path.read_bytes().lstrip())
    except DefusedXmlException as error:
        raise InputError("its XML defines entities, which are not read; remove them") from error
    except (ParseError, LookupError, ValueError) as error:  # the last two are of its encoding
        raise InputError(f"not a whole HL7 aECG file ({error}); export it again") from error


def _leads(sequence_set: Element) -> list[_Lead]:
    increment, leads = sequence_set.find(_SEQUENCES + "/{*}value/{*}increment"), []
    for sequence in sequence_set.findall(_SEQUENCES):
        code, value = sequence.find("{*}code"), sequence.find("{*}value")
        name = "" if code is None else code.get("code", "")
        if value is not None and (digits := value.findtext("{*}digits")) and "TIME" not in name:
            leads.append(_Lead(name.removeprefix("MDC_ECG_LEAD_"), value, digits, increment))
    return leads


def _quantity(element: Element | None, default: float) -> tuple[float, str]:
    attributes = {} if element is None else element.attrib
    return float(attributes.get("value", default)), attributes.get("unit", "")

"""What the lines above a text table say about it."""

import json
import re

from .leads import per_millivolt

_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|(?<![a-z\d])(?:fs|srate|sfreq)|^\W*rate|abtastrate"
    r"|messrate|échantillonnage|muestreo)(?:[ _(\[]*(?P<before>k?)hz)?\W*"
    r"(?P<rate>\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)\s*(?P<after>k(?=hz))?",
    re.I,
)
_UNIT = re.compile(r"(?<![a-z])(?:units?|einheit|unité|unidad)\W+(\w+)", re.I)


def stated_rate(preamble: list[str]) -> float | None:
    """The rate in a line such as `Sample Rate,513.625 hertz` or `# fs = 360`."""
    for match in filter(None, map(_RATE.search, preamble)):
        kilo = match["before"] or match["after"]
        return float(match["rate"].replace(",", ".")) * (1000 if kilo else 1)
    return None


def stated_unit(preamble: list[str]) -> str:
    """The voltage unit in a line such as `Unit,µV`, or ""."""
    units = [match[1] for match in filter(None, map(_UNIT.search, preamble))]
    return next(filter(per_millivolt, units), "")


def opensignals_labels(preamble: list[str]) -> list[str]:
    """Column names from OpenSignals' JSON header, each followed by its sensor, as `A2 ECG`."""
    for line in preamble:
        try:
            labels = []
            for device in json.loads(line.strip("# \t,;")).values():
                # The sensors' columns come last, after the counter and the digital pins.
                sensors = [""] * (len(device["column"]) - len(device["sensor"])) + device["sensor"]
                labels += [
                    f"{a} {b}".strip() for a, b in zip(device["column"], sensors, strict=True)
                ]
        except (ValueError, KeyError, TypeError, AttributeError):
            continue
        return labels
    return []

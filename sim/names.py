"""A user's names and values, made safe to write into Verilog."""

import re
from collections.abc import Iterable, Mapping

from ..hdl.verilog.syntax import RESERVED

IDENTIFIER = r"[A-Za-z_][A-Za-z0-9_$]*"

_INTEGER = r"-?\d[\d_]*|\d*'[sS]?(?:[bB][01_]+|[oO][0-7_]+|[dD][\d_]+|[hH][\da-fA-F_]+)"
_REAL = r"-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"


def escaped(name: str) -> str:
    return name if re.fullmatch(IDENTIFIER, name) and name not in RESERVED else f"\\{name} "


def is_integer(value: str) -> bool:
    return bool(re.fullmatch(_INTEGER, literal(value)))


def literal(value: str) -> str:
    """A number as it is, C's `0x1f` as `'h1f`, and anything else as a string."""
    if re.fullmatch(f"{_INTEGER}|{_REAL}", value):
        return value
    if re.fullmatch(r"0[xX][\da-fA-F]+", value):
        return f"'h{value[2:]}"
    text = value[1:-1] if re.fullmatch('".*"', value) else value
    return '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"'


def overridden(parameters: Mapping[str, str]) -> str:
    """What goes between a module's name and its instance's."""
    listed = ", ".join(f".{escaped(name)}({value})" for name, value in parameters.items())
    return f"#({listed}) " if listed else ""


def spelling(name: str, names: Iterable[str]) -> str | None:
    """Which of the names is meant. Case may differ, as it may in VHDL."""
    alike = [other for other in names if other.lower() == name.lower()]
    return name if name in alike else alike[0] if len(alike) == 1 else None

"""Which of a user's ports plays which role."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import NamedTuple

from ..support.errors import InputError
from .hierarchy import Module, Port
from .names import escaped, is_integer, literal, spelling
from .port_guess import port_list

INPUT_ROLES = ("clock", "reset", "resetn", "sample", "valid", "count")
BEAT_ROLES = ("pulse", "index", "index_valid")
ROLES = (*INPUT_ROLES, "ready", *BEAT_ROLES)

_FORCEABLE = ("clock", "sample", "valid")  # behind a divider or a ROM, these lie inside
_WIDTHS = {"sample": (8, 32), "count": (2, 64), "index": (8, 64)}  # the others have one bit


class Connection(NamedTuple):
    path: str
    """A port, or a signal inside."""
    width: int
    select: str = ""
    """The bits that are meant, such as `[0]`, if not all."""
    forced: bool = False
    """Whether the wrapper drives it in place of the design's own logic."""

    @property
    def reference(self) -> str:
        """As Verilog. The name of a generate block keeps its index."""
        parts = self.path.split(".")
        indexed = (part if re.fullmatch(r"\w+\[\d+\]", part) else escaped(part) for part in parts)
        return ".".join(indexed) + self.select


def connect(module: Module, roles: Mapping[str, str]) -> dict[str, Connection]:
    """Check the user's map against the design."""
    if unknown := [role for role in roles if role not in ROLES]:
        raise InputError(f"--map {unknown[0]}: no such role; choose from {', '.join(ROLES)}")
    connections = {role: _connection(module, role, name) for role, name in roles.items()}

    beats = {role for role in BEAT_ROLES if role in roles}
    lacking = [f"--map {role}=PORT" for role in ("clock", "sample") if role not in roles]
    if beats not in ({"pulse"}, {"index", "index_valid"}):
        lacking.append("either --map pulse=SIGNAL, or both index and index_valid")
    if lacking:
        raise InputError(f"the map needs {', and '.join(lacking)}. {port_list(module)}")
    if "reset" in roles and "resetn" in roles:
        raise InputError("--map takes reset or resetn, not both; --tie a second reset inactive")
    driven = [connections[role].path for role in INPUT_ROLES if role in roles]
    if twice := [path for path in driven if driven.count(path) > 1]:
        raise InputError(f"--map gives {twice[0]} two roles")
    return connections


def constants(module: Module, ties: Mapping[str, str], driven: list[str]) -> dict[str, str]:
    """The Verilog for each input that the user has tied."""
    free = [n for n, port in module.ports.items() if port.direction == "input" and n not in driven]
    values = {}
    for name, value in ties.items():
        if (port := spelling(name, free)) is None:
            others = ", ".join(free) or "none"
            raise InputError(f"--tie {name}: the inputs of {module.name} with no role are {others}")
        if not is_integer(value):
            raise InputError(f"--tie {name}={value}: give a whole number, such as 1 or 8'h80")
        width = module.ports[port].width
        if value.isdecimal() and int(value) >> width:
            raise InputError(f"--tie {name}={value} does not fit {module.ports[port]}")
        values[port] = f"{width}'d{value}" if value.isdecimal() else literal(value)
    return values


def _connection(module: Module, role: str, name: str) -> Connection:
    anywhere = role in (*BEAT_ROLES, *_FORCEABLE)
    signals = module.paths() if anywhere else module.ports
    bits = re.search(r"\[(\d+)(?::(\d+))?\]$", name) if role in BEAT_ROLES else None
    wanted = (name[: bits.start()] if bits else name).replace("/", ".").lstrip(".")
    path = spelling(wanted, signals) or spelling(wanted.removeprefix(f"{module.name}."), signals)
    if path is None:
        near = [other for other in signals if other.endswith(f".{wanted}")]
        near = near or get_close_matches(wanted, signals)
        hint = f"Did you mean {' or '.join(near[:3])}? " if near else ""
        kind = "signal" if anywhere else "port"
        raise InputError(f"--map {role}={name}: no such {kind}. {hint}{port_list(module)}")

    signal = signals[path]
    if bits:
        signal = Port(signal.direction, abs(int(bits[1]) - int(bits[2] or bits[1])) + 1)
    direction = "input" if role in INPUT_ROLES else "output"
    least, most = _WIDTHS.get(role, (1, 1))
    port = module.ports.get(path)
    forced = role in _FORCEABLE and (port is None or port.direction != "input")
    wrong_way = port is not None and port.direction != direction and not forced
    if wrong_way or not least <= signal.width <= most:
        size = "1 bit" if most == 1 else f"{least} to {most} bits"
        cure = f", such as {name}[0]" if most == 1 and role in BEAT_ROLES and not wrong_way else ""
        raise InputError(
            f"--map {role}={name}: it is {signal}; the role needs an {direction} of {size}{cure}"
        )
    return Connection(path, signal.width, bits[0] if bits else "", forced)

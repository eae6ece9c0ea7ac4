"""Parameters that document themselves and check their own range."""

from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields, replace
from typing import Any, Self


class ParameterError(ValueError):
    """A parameter is unknown, of the wrong type or out of range."""


def setting(default: Any, doc: str, low: float = 0, high: float = 1) -> Any:
    """A bool, int or float field of a `Settings` class, allowed from `low` to `high`."""
    return field(default=default, metadata={"doc": doc, "low": low, "high": high})


def choice(doc: str, *choices: str) -> Any:
    """A text field of a `Settings` class. The first of the `choices` is its default."""
    return field(default=choices[0], metadata={"doc": doc, "choices": choices})


_BOOLEANS = {"1": True, "true": True, "on": True, "0": False, "false": False, "off": False}
_KINDS = {bool: "on or off", int: "a whole number", float: "a number"}


def _convert(name: str, kind: Any, value: object) -> bool | int | float:
    try:
        if kind is bool:
            return _BOOLEANS[str(value).strip().lower()]
        number = float(str(value))
        if kind is float or number.is_integer():
            return kind(number)
    except (KeyError, ValueError):
        pass
    raise ParameterError(f"{name} must be {_KINDS[kind]}, not {value!r}")


def _checked(item: Field, given: object) -> object:
    if choices := item.metadata.get("choices"):
        if (word := str(given).strip().lower()) not in choices:
            raise ParameterError(f"{item.name} must be {' or '.join(choices)}, not {given!r}")
        return word
    value = _convert(item.name, item.type, given)
    low, high = item.metadata["low"], item.metadata["high"]
    if not low <= value <= high:
        raise ParameterError(f"{item.name} must be from {low:g} to {high:g}, not {value:g}")
    return value


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Converts each field, which may be given as text, to its type and checks its range."""

    def __post_init__(self) -> None:
        for item in fields(self):
            object.__setattr__(self, item.name, _checked(item, getattr(self, item.name)))

    def with_settings(self, settings: Mapping[str, object]) -> Self:
        known = [item.name for item in fields(self)]
        for name in settings:
            if name not in known:
                raise ParameterError(f"no parameter {name!r}: choose from {', '.join(known)}")
        return replace(self, **settings)

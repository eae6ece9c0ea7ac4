"""Finding the signal among nested names and values, as JSON and MATLAB's structs hold them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...support.errors import InputError
from .leads import find_lead, is_ecg

_MAX_LEADS = 32
_NAMES = re.compile(r"((channel|lead|signal|ch)_?)?(names?|labels?|columns|leads?|channels?|type)")
_GENERIC = re.compile(r"val(ues?)?|samples?|data|signals?|y", re.I)

Keys = tuple[str, ...]


@dataclass(frozen=True)
class Table:
    """The signal's array and those as long, by name; and the single values, the nearest first."""

    columns: list[tuple[str, Any]]
    facts: list[str]


def find_table(tree: Any, lead: str | None) -> Table:
    leaves = list(_leaves(tree, ()))
    arrays = {keys: leaf for keys, leaf in leaves if _is_array(leaf) and _size(leaf) > 1}
    numeric = {keys: _size(leaf) for keys, leaf in arrays.items() if _has_digits(leaf)}
    if max(numeric.values(), default=0) < 10:
        raise InputError(
            "it holds no array of numbers; save the ECG as a plain vector, not a table"
        )

    def merit(keys: Keys) -> tuple[bool, bool, bool, int]:
        asked = lead is not None and find_lead(keys, lead, by_number=False) is not None
        large = numeric[keys] > max(numeric.values()) / 20
        return asked, large and is_ecg(_name(keys)), large and any(map(is_ecg, keys)), numeric[keys]

    main = max(numeric, key=merit)
    nearest = sorted(leaves, key=lambda leaf: -sum(map(str.__eq__, leaf[0][:-1], main)))
    return Table(
        [(_name(keys), x) for keys, x in arrays.items() if len(x) == len(arrays[main])],
        [f"{''.join(keys[-1:])} = {leaf}" for keys, leaf in nearest if not _is_array(leaf)],
    )


def _leaves(node: Any, keys: Keys) -> Iterator[tuple[Keys, Any]]:
    if isinstance(node, np.ndarray):
        node = node.item() if node.size == 1 else node.squeeze()
    if isinstance(node, list) and any(isinstance(item, dict) for item in node[:1000]):
        records = [item for item in node if isinstance(item, dict)]
        fields = dict.fromkeys(field for record in records for field in record)
        node = {field: [record.get(field) for record in records] for field in fields}
    elif isinstance(node, dict) and len(node) > 100 and all(map(str.isdecimal, node)):
        node = list(node.values())  # pandas keys each value by its row

    if isinstance(node, dict):
        for key, child in _by_lead(node).items():
            yield from _leaves(child, (*keys, key))
    elif isinstance(node, list) and len(node) == 1:
        yield from _leaves(node[0], keys)
    elif isinstance(node, list) and node and all(isinstance(x, np.ndarray) for x in node):
        yield from _leaves({str(i): array for i, array in enumerate(node)}, keys)  # a cell array
    else:
        yield keys, node


def _by_lead(node: dict[str, Any]) -> dict[str, Any]:
    """Turns `{"names": ["I", "II"], "data": [a, b]}` into `{"I": {"data": a}, "II": ...}`."""
    lists = [x for key, x in node.items() if _NAMES.fullmatch(key.lower()) and _is_array(x)]
    names = next(
        (x for x in lists if len(x) <= _MAX_LEADS and all(isinstance(n, str) for n in x)), ()
    )
    if len(set(names)) != len(names) or not len(names):
        return node
    shared, leads = {}, {name.strip(): {} for name in names}
    for key, value in node.items():
        long = _is_array(value) and len(value) > _MAX_LEADS
        if long and isinstance(value, np.ndarray):
            value = value.T
        elif long and all(_is_array(row) and len(row) == len(names) for row in value):
            value = [*map(list, zip(*value, strict=True))]
        if _is_array(value) and len(value) == len(names):
            for fields, item in zip(leads.values(), value, strict=False):
                fields[key] = item
        else:
            shared[key] = value
    return shared | leads


def _name(keys: Keys) -> str:
    """The last key that says something: `ecg` for `ecg.samples`."""
    return next((key for key in reversed(keys) if not _GENERIC.fullmatch(key)), "".join(keys[-1:]))


def _is_array(node: Any) -> bool:
    return isinstance(node, list) or (isinstance(node, np.ndarray) and node.ndim > 0)


def _size(array: Any) -> int:
    if isinstance(array, np.ndarray):
        return array.size
    return len(array) * (len(array[0]) if array and _is_array(array[0]) else 1)


def _has_digits(array: Any) -> bool:
    if isinstance(array, np.ndarray):
        return array.dtype.kind in "iuf"
    return any(re.search(r"\d", str(item)) for item in array)

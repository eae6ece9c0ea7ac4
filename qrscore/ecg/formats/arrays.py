"""NumPy's .npy and MATLAB's .mat of any version, with PhysioNet's .info beside it or without."""

import re
import warnings
from dataclasses import replace
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...support.errors import InputError
from .channel import Channel, Request, check_length
from .columns import HEAD_ROWS, Column
from .decode import open_text
from .leads import choose_lead, is_ecg, per_millivolt
from .names import stated_rate, stated_unit
from .table import read_table
from .trees import find_table

_INFO_RATE = re.compile(r"Sampling frequency:\s*(\d+\.?\d*)")
_INFO_ROW = re.compile(r"^\d+\t(.*)\t(-?\d+\.?\d*(?:e[-+]?\d+)?)\t(-?\d+)\t(.*)$", re.M)
_INFO_INVALID = -32768


def read_npy(path: Path, request: Request) -> Channel:
    try:
        array = np.lib.format.open_memmap(path, mode="r")  # never unpickles
    except (ValueError, TypeError, SyntaxError, TokenError) as error:
        raise InputError(f"not a whole .npy file of numbers ({error}); save it again") from error
    return read_matrix(array, request)


def read_mat(path: Path, request: Request) -> Channel:
    table = find_table(_variables(path), request.lead)
    arrays = [(name, np.asarray(x)) for name, x in table.columns if not isinstance(x[0], str)]
    largest = max((x for _, x in arrays), key=np.size, default=np.empty(0))
    if path.with_suffix(".info").is_file():
        return _read_physionet(path, np.atleast_2d(largest), request)

    # Vectors of one length, such as `t` and `ecg`, are the columns of one table.
    vectors = [(name, x) for name, x in arrays if x.ndim == 1]
    if largest.ndim == 2 and not any(is_ecg(name) for name, _ in vectors):
        times = [(name, x) for name, x in vectors if Column(0, x).titled(name).is_time]
        vectors = [*times, *(("", x) for x in largest.T)] if times else []
    matrix = np.column_stack([x for _, x in vectors]) if vectors else largest
    names = [name for name, _ in vectors]
    channel = read_matrix(matrix, request, stated_rate(table.facts), names)
    return replace(channel, gain=channel.gain or per_millivolt(stated_unit(table.facts)))


def read_matrix(
    array: NDArray[np.generic],
    request: Request,
    rate: float | None = None,
    names: list[str] | None = None,
) -> Channel:
    """A vector, or a matrix with time along its longer side."""
    matrix = np.atleast_2d(array.squeeze())
    if matrix.ndim > 2 or matrix.dtype.kind not in "iuf" or matrix.size < 2:
        raise InputError(
            f"it holds {array.dtype} of shape {array.shape}; save a vector or a matrix of numbers"
        )
    rows = matrix.T if matrix.shape[0] > matrix.shape[1] else matrix
    check_length(rows.shape[1])
    columns = [
        Column(i, row[:HEAD_ROWS].astype(np.float64)).titled(names[i] if names else "")
        for i, row in enumerate(rows)
    ]

    def fetch(wanted: list[Column]) -> list[NDArray[Any]]:
        kind = np.promote_types(rows.dtype, np.float32)
        return [np.array(rows[column.index], kind) for column in wanted]

    return read_table(columns, fetch, rate, request)


def _variables(path: Path) -> dict[str, Any]:
    import pymatreader

    try:
        with warnings.catch_warnings(action="ignore"):  # of objects, which hold no samples
            variables = pymatreader.read_mat(path)
    except MemoryError:
        raise
    except Exception as error:  # SciPy and h5py raise all kinds
        raise InputError(f"not a whole MATLAB file ({error}); save it again") from error
    # Objects, such as tables, are packed into hidden variables whose bytes would pass for samples.
    variables = {name: x for name, x in variables.items() if name[:1] not in "_#"}
    with path.open("rb") as file:
        unordered = file.read(10) == b"MATLAB 7.3"  # and `--lead 1` must always mean the same
    return _sorted(variables) if unordered else variables


def _sorted(node: Any) -> Any:
    return {key: _sorted(node[key]) for key in sorted(node)} if isinstance(node, dict) else node


def _read_physionet(path: Path, rows: NDArray[np.generic], request: Request) -> Channel:
    info = path.with_suffix(".info")
    with open_text(info) as file:
        text = file.read()
    rate, signals = _INFO_RATE.search(text), _INFO_ROW.findall(text)
    if not rate or len(signals) != len(rows):
        raise InputError(f"{info.name} does not describe its {len(rows)} signals; fetch both again")
    index = choose_lead([label for label, *_ in signals], request)
    label, gain, baseline, unit = signals[index]
    check_length(rows.shape[1])
    values = rows[index].astype(np.float32)
    values[values == _INFO_INVALID] = np.nan
    values -= int(baseline)
    scale = per_millivolt(unit)
    return Channel(values, label, float(rate[1]), scale and scale * float(gain))

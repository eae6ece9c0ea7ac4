"""From a table's columns to a channel, wherever the table came from."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .channel import Channel, Request
from .columns import Column, choose_columns
from .leads import per_millivolt
from .radix import has_wrapped, signed_or_not
from .raw import refuse_interleaved
from .timebase import on_grid

Fetch = Callable[[list[Column]], list[NDArray[Any]]]
"""Gives those columns whole, of which a `Column` holds only the head."""


def read_table(
    columns: list[Column], fetch: Fetch, rate: float | None, request: Request
) -> Channel:
    """`rate` is the one that the file states, if it does."""
    signals, clock = choose_columns(columns, request)
    fetched, signal = fetch([*signals, clock] if clock else signals), signals[0]
    times = fetched.pop().astype(np.float64, copy=False) if clock else None
    rows = np.column_stack(fetched) if len(fetched) > 1 else fetched[0][:, None]
    if _opens_with_a_count(rows[:, 0], times):
        rows, times = rows[1:], None if times is None else times[1:]

    wrapped = not (signal.radix or request.as_written) and has_wrapped(rows.ravel())
    if wrapped:
        request.warn("reading its largest values as negative; --raw-type uint16 overrides")
    if signal.radix or wrapped:
        rows = signed_or_not(rows.ravel()).reshape(rows.shape)
    values, rate = on_grid(rows, clock, times, rate, request)
    if len(columns) == 1 and not request.as_written:
        refuse_interleaved(values, request.force_fs or rate or request.fs)
    return Channel(values, signal.label, rate, per_millivolt(signal.unit))


def _opens_with_a_count(values: NDArray[Any], times: NDArray[Any] | None) -> bool:
    """Some lab systems put the number of samples in the first row, with no time beside it."""
    if len(values) <= 100 or values[1:9].min() <= values[0] <= values[1:9].max():
        return False
    untimed = times is not None and np.isnan(times[0])
    return bool(values[0] == len(values) - 1 or (untimed and values[0] >= len(values)))

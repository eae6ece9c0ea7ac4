"""How far a run is through its recording, for whoever wants to show it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..golden.model import Trace

Listener = Callable[[float], object]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(listener: Listener | None) -> Iterator[None]:
    """Within the block, `listener` hears the share that is done of each run, from 0 to 1."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def followed(traces: Iterable[Trace], length: int) -> Iterator[Trace]:
    """The traces of a run over `length` samples, each reported as it comes."""
    fed = 0
    for trace in traces:
        fed += trace.fed
        if listener := _listener.get():
            listener(min(fed / max(length, 1), 1))
        yield trace

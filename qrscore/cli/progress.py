"""A bar with the time left, on a terminal only, for records that run in any number of processes."""

import sys
from collections.abc import Iterator, MutableSequence
from contextlib import contextmanager
from functools import partial
from multiprocessing import RawArray
from threading import Event, Lock, Thread
from typing import cast

from tqdm import tqdm

from ..api.detection import reporting_to

Shares = MutableSequence[float]
"""How much of each record is done, in memory that the processes share."""

_FORMAT = "{percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left"
_REFRESH_SECONDS = 0.5

_shares: Shares = []


def report_into(shares: Shares) -> None:
    """Where `working_on` writes in this process."""
    global _shares
    _shares = shares


@contextmanager
def working_on(number: int) -> Iterator[None]:
    try:
        with reporting_to(partial(_shares.__setitem__, number)):
            yield
    finally:
        _shares[number] = 1


class Progress:
    """The bar is shown within a `with` block, from its first half second on."""

    def __init__(self, records: int) -> None:
        self.shares = cast(Shares, RawArray("d", records))
        self._bar: tqdm | None = None
        self._done, self._drawing = Event(), Lock()
        self._thread = Thread(target=self._draw, daemon=True)
        report_into(self.shares)

    def __enter__(self) -> None:
        if sys.stderr.isatty():
            self._thread.start()

    def __exit__(self, *_: object) -> None:
        self._done.set()
        with self._drawing:
            if self._bar is not None:
                self._bar.close()

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """Keeps the bar out of the way of what the block prints."""
        with self._drawing:
            if self._bar is not None:
                self._bar.clear()
            yield

    def _draw(self) -> None:
        while not self._done.wait(_REFRESH_SECONDS):
            with self._drawing:
                if self._done.is_set():
                    return
                if self._bar is None:
                    self._bar = tqdm(total=len(self.shares), bar_format=_FORMAT, leave=False)
                self._bar.n = sum(self.shares)
                self._bar.refresh()

"""Runs a job on each input record, in parallel, so that a bad record costs only itself."""

import argparse
import os
import signal
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TypeVar

from tqdm import tqdm

from ..api.errors import USER_ERRORS
from . import complain

Result = TypeVar("Result")


class Batch:
    """Some records by name, and how many of them the options allow at a time."""

    def __init__(self, args: argparse.Namespace, records: Mapping[str, Path]) -> None:
        self.records = records
        self.failed = False
        serial_port = args.port not in (None, "sim")
        self._jobs = 1 if serial_port else min(args.jobs or os.cpu_count() or 1, len(records))

    def run(self, job: Callable[[Path, str], Result]) -> Iterator[tuple[str, Result]]:
        """Each good record's name and result, in order. `job` must be picklable."""
        with ExitStack() as stack:
            apply = map
            if self._jobs > 1:
                quiet = (signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends workers with no traceback
                pool = ProcessPoolExecutor(self._jobs, initializer=signal.signal, initargs=quiet)
                stack.callback(pool.shutdown, cancel_futures=True)
                apply = pool.map
            results = apply(partial(_attempt, job), self.records.values(), self.records)

            # `disable=None` shows the bar on a terminal only.
            hidden = None if len(self.records) > 1 else True
            bar = tqdm(total=len(self.records), unit="record", leave=False, disable=hidden)
            stack.enter_context(bar)
            for name, result in zip(self.records, _unless_killed(results), strict=True):
                bar.clear()
                if isinstance(result, Exception):
                    complain(result)
                    self.failed = True
                else:
                    yield name, result
                bar.update()
                bar.refresh()


def _unless_killed(results: Iterator[Result]) -> Iterator[Result]:
    try:
        yield from results
    except BrokenExecutor as error:  # the system ends a process that takes too much
        raise MemoryError from error


def _attempt(job: Callable[[Path, str], Result], path: Path, name: str) -> Result | Exception:
    try:
        return job(path, name)
    except USER_ERRORS as error:
        return error

"""Runs a job on each input record, in parallel, so that a bad record costs only itself."""

import argparse
import os
import signal
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from itertools import count
from pathlib import Path
from typing import TypeVar

from ..api.errors import USER_ERRORS
from . import complain
from .progress import Progress, Shares, report_into, working_on

Result = TypeVar("Result")


class Batch:
    """Some records by name, and how many of them the options allow at a time."""

    def __init__(self, args: argparse.Namespace, records: Mapping[str, Path]) -> None:
        self.records = records
        self.errors: dict[str, Exception] = {}
        serial_port = getattr(args, "port", None) not in (None, "sim")
        self._jobs = 1 if serial_port else min(args.jobs or os.cpu_count() or 1, len(records))

    @property
    def failed(self) -> bool:
        return bool(self.errors)

    def run(self, job: Callable[[Path, str], Result]) -> Iterator[tuple[str, Result]]:
        """Each good record's name and result, in order. `job` must be picklable."""
        progress = Progress(len(self.records))
        with ExitStack() as stack:
            apply = map
            if self._jobs > 1:
                pool = ProcessPoolExecutor(self._jobs, None, _start_worker, (progress.shares,))
                stack.callback(pool.shutdown, cancel_futures=True)
                apply = pool.map
            results = apply(partial(_attempt, job), count(), self.records.values(), self.records)

            stack.enter_context(progress)
            for name, result in zip(self.records, _unless_killed(results), strict=True):
                with progress.hidden():
                    if isinstance(result, Exception):
                        complain(result)
                        self.errors[name] = result
                    else:
                        yield name, result


def _start_worker(shares: Shares) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it with no traceback
    report_into(shares)


def _unless_killed(results: Iterator[Result]) -> Iterator[Result]:
    try:
        yield from results
    except BrokenExecutor as error:  # the system ends a process that takes too much
        raise MemoryError from error


def _attempt(
    job: Callable[[Path, str], Result], number: int, path: Path, name: str
) -> Result | Exception:
    try:
        with working_on(number):
            return job(path, name)
    except USER_ERRORS as error:
        return error

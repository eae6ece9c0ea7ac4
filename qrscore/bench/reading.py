"""How fast a long CSV is read, against `pandas.read_csv`, and how that grows with its length."""

import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from ..ecg.read import read
from ..ecg.synthetic import synthetic

HOURS = 5
_RATE = 360
_REPEATS = 3


@dataclass(frozen=True)
class Reading:
    """Processor seconds for the whole file, and its cost as a multiple of that of a tenth of it."""

    rows: int
    seconds: float
    pandas_seconds: float
    time_growth: float
    memory_growth: float

    @property
    def ratio(self) -> float:
        return self.seconds / self.pandas_seconds


def csv_reading(hours: float = HOURS) -> Reading:
    """Time a table of seconds and millivolts. Each figure is the best of runs taken in turn."""
    rows = round(hours * 3600 * _RATE)
    with TemporaryDirectory() as folder:
        whole, tenth = Path(folder, "whole.csv"), Path(folder, "tenth.csv")
        _write(whole, rows)
        _write(tenth, rows // 10)
        jobs = [lambda: read(whole), lambda: pd.read_csv(whole), lambda: read(tenth)]
        runs = [list(map(_seconds, jobs)) for _ in range(_REPEATS)]
        ours, theirs, short = map(min, zip(*runs, strict=True))
        return Reading(rows, ours, theirs, ours / short, _peak_bytes(whole) / _peak_bytes(tenth))


def _write(path: Path, rows: int) -> None:
    minute = [f"{value:.3f}" for value in synthetic(60, rate=_RATE)[0].millivolts.tolist()]
    with path.open("w") as file:
        file.write("time_s,ecg_mV\n")
        file.writelines(f"{i / _RATE:.4f},{minute[i % len(minute)]}\n" for i in range(rows))


def _seconds(job: Callable[[], object]) -> float:
    start = time.process_time()
    job()
    return time.process_time() - start


def _peak_bytes(path: Path) -> int:
    tracemalloc.start()
    try:
        read(path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()

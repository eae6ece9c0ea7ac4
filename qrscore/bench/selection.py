"""Which cells a run of the benchmark measures, and the measuring of them."""

import logging
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from .accuracy import PEERS
from .table import ABSENT, Cells, Column, Table
from .tables import TABLES
from .variants import Row

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Selection:
    """An empty list sets no limit."""

    tables: Sequence[str] = ()
    detectors: Sequence[str] = ()
    sets: Sequence[str] = ()
    peers: bool = True

    def __str__(self) -> str:
        """Its limits as options, or nothing for a full run."""
        chosen = {"table": self.tables, "core": self.detectors, "set": self.sets}
        words = [f"--{option} {' '.join(names)}" for option, names in chosen.items() if names]
        return " ".join(words + ["--no-peers"] * (not self.peers))

    def limited(self) -> Iterator[Table]:
        """Each table that it touches, with only the chosen rows and columns."""
        for table in TABLES:
            rows = [*filter(self._has_row, table.rows)]
            columns = [*filter(self._has_column, table.columns)]
            if rows and columns and (not self.tables or table.name in self.tables):
                yield replace(table, rows=rows, columns=columns, quoted={})

    def _has_row(self, row: Row) -> bool:
        chosen = not self.detectors or row.detector in self.detectors
        return chosen and (self.peers or row.detector not in PEERS)

    def _has_column(self, column: Column) -> bool:
        return not self.sets or not set(self.sets).isdisjoint(column.sets)

    @property
    def needed_sets(self) -> list[str]:
        columns = (column for table in self.limited() for column in table.columns)
        return list(dict.fromkeys(name for column in columns for name in column.sets))

    def measure(self, data: Path, jobs: int | None = None) -> Cells:
        """Each detector has a process, in which its tables share their runs. Timings come last."""
        detectors = dict.fromkeys(row.detector for table in self.limited() for row in table.rows)
        with ProcessPoolExecutor(jobs) as pool:
            parts = list(pool.map(partial(self._measure, data, False), detectors))
        parts += (self._measure(data, True, detector) for detector in detectors)
        return {key: text for part in parts for key, text in part.items()}

    def _measure(self, data: Path, timed: bool, detector: str) -> Cells:
        cells = {}
        for table in self.limited():
            columns = [column for column in table.columns if column.timed == timed]
            for row in (row for row in table.rows if row.detector == detector and columns):
                log.info("%s: %s", table.name, row.label)
                for column in columns:
                    present = all((data / name).is_dir() for name in column.sets)
                    cells[table.key(row, column)] = column.measure(row, data) if present else ABSENT
        return cells

"""A table of results, as rows and columns that say how to measure each of its cells.

The page itself keeps the figures. A run replaces the cells that it measures, and carries the others
over, so a row's label and a column's heading must together name only one cell of the page.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .variants import Row

Cells = dict[tuple[str, str], str]
"""The text of each cell, by its row's label and its column's heading."""

ABSENT = "–"


@dataclass(frozen=True)
class Column:
    heading: str
    measure: Callable[[Row, Path], str]
    """Gives a row's cell, from the folder of the sets. Cache any work that columns share."""
    sets: tuple[str, ...] = ()
    """The names in `ecg.datasets.SETS` that it reads."""
    timed: bool = False
    """It goes by the wall clock, so nothing else may run meanwhile."""


@dataclass(frozen=True)
class Table:
    name: str
    """What `--table` and the page's template call it. Tables of one name are shown together."""
    corner: str
    rows: Sequence[Row]
    columns: Sequence[Column]
    quoted: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Further rows, of figures that others have published."""
    transposed: bool = False

    def markdown(self, cells: Cells) -> str:
        lines = [[self.corner, *(column.heading for column in self.columns)]]
        for row in self.rows:
            keys = (self.key(row, column) for column in self.columns)
            lines.append([row.label, *(cells.get(key, ABSENT) for key in keys)])
        lines += ([label, *figures] for label, figures in self.quoted.items())
        head, *body = zip(*lines, strict=True) if self.transposed else lines
        rule = "|---|" + "--:|" * (len(head) - 1)
        return "\n".join([_line(head), rule, *map(_line, body)])

    def key(self, row: Row, column: Column) -> tuple[str, str]:
        """That cell's place, as the page shows it."""
        return (column.heading, row.label) if self.transposed else (row.label, column.heading)


def _line(cells: Sequence[str]) -> str:
    return "|" + "".join(f" {cell} |" if cell else " |" for cell in cells)


def read_cells(page: str) -> Cells:
    """The cells of all the tables of a page."""
    return {
        (line[0], heading): text
        for head, _, *body in _tables(page)
        for line in body
        for heading, text in zip(head[1:], line[1:], strict=False)
    }


def _tables(page: str) -> Iterator[list[list[str]]]:
    for table in re.findall(r"(?m)(?:^\|.*\|\n){2,}", page):
        yield [[cell.strip() for cell in line[1:-1].split("|")] for line in table.splitlines()]


def number(cell: str) -> float | None:
    """The figure in a cell, without its marks, or None if it has none."""
    found = re.match(r"-?[\d,.]+", cell)
    return float(found[0].replace(",", "")) if found else None

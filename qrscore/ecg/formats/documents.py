"""JSON and workbooks. Libraries parse them, and their tables are then read as text is."""

import json
from collections.abc import Iterator
from datetime import date
from itertools import chain
from pathlib import Path
from typing import Any

from ...support.errors import InputError
from .channel import Channel, Request
from .decode import open_text
from .leads import is_ecg
from .text import read_cells, read_text
from .trees import find_table


def read_json(path: Path, request: Request) -> Channel:
    """One JSON value, or one object on each line. Other text that opens with a bracket is text."""
    with open_text(path) as file:
        text = file.read().strip("\x1a\0 \n")
    try:
        try:
            tree = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or text[0] != "{":
                raise
            tree = [json.loads(line) for line in text.splitlines() if line.strip()]
        table = find_table(tree, request.lead)
    except (ValueError, RecursionError) as error:
        if path.suffix.lower() != ".json":
            return read_text(path, request)
        raise InputError(f"not a whole JSON file ({error}); export it again") from error

    # A packet goes last, so that one of another length moves no other column.
    columns = sorted(table.columns, key=lambda column: isinstance(column[1][0], list))
    rows = ([*_flat(row)] for row in zip(*(values for _, values in columns), strict=True))
    titles = [name for name, values in columns for _ in _flat(values[:1])]
    if len(titles) > len(set(titles)) == 1 or not any(titles):
        titles = []  # a matrix, whose one name says nothing of its columns
    facts = [[f"# {fact}"] for fact in table.facts]
    return read_cells(chain(facts, [titles], rows), request)


def read_workbook(path: Path, request: Request) -> Channel:
    """The sheet that is named as an ECG, or else the largest."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        sheets = [workbook.get_sheet_by_name(name) for name in workbook.sheet_names]
        sheet = max(sheets, key=lambda s: (s.height > 100 and is_ecg(s.name), s.height * s.width))
        rows = sheet.to_python(skip_empty_area=False)
    except (CalamineError, ValueError) as error:
        raise InputError(f"not a whole workbook ({error}); save it again, or as CSV") from error
    return read_cells(map(_flat, rows), request)


def _flat(values: Any) -> Iterator[str]:
    for value in values:
        if isinstance(value, list):
            yield from _flat(value)
        elif isinstance(value, float):
            yield f"{value:.15g}"
        elif isinstance(value, bool):
            yield f"{value:d}"
        elif type(value) is date:  # a timestamp at midnight comes without its time
            yield f"{value} 00:00:00"
        else:
            yield "nan" if value is None else str(value)

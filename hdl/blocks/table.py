"""A small constant table, such as the program of a folded block."""

from amaranth.lib import data
from amaranth.lib.memory import Memory


def table(rows: list[dict[str, int]]) -> Memory:
    """A ROM in logic, in which each field is just wide enough for its largest value."""
    layout = data.StructLayout(
        {name: max(1, *(int(row[name]).bit_length() for row in rows)) for name in rows[0]}
    )
    return Memory(shape=layout, depth=len(rows), init=rows, attrs={"rom_style": "logic"})

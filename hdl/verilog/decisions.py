"""The `If` and `Switch` statements of the source, rebuilt from the netlist's conditions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from .comments import beside
from .source import Nets


@dataclass(frozen=True)
class Assign:
    target: Nets
    value: Nets


@dataclass
class Arm:
    patterns: tuple[str, ...] | None
    """Of "0", "1" and "-", the highest bit first. None matches anything."""
    remark: str = ""
    body: "Body" = field(default_factory=list)


@dataclass
class Decision:
    """The first arm that matches `test` is taken."""

    cell: int
    test: Nets
    arms: list[Arm]

    @property
    def is_if(self) -> bool:
        """Each arm tests a bit of its own, where a `Switch` compares them all."""
        tests = [arm.patterns for arm in self.arms if arm.patterns is not None]
        return all(len(p) == 1 and p[0].replace("-", "") == "1" for p in tests)

    @property
    def is_exclusive(self) -> bool:
        patterns = [pattern for arm in self.arms for pattern in arm.patterns or ()]
        return "-" not in "".join(patterns) and len(set(patterns)) == len(patterns)

    @property
    def is_lookup(self) -> bool:
        """Its arms count up from 0, as those of an `Array` do."""
        indices = [(f"{k:0{len(self.test)}b}",) for k in range(len(self.arms))]
        return [arm.patterns for arm in self.arms] == indices

    @property
    def is_complete(self) -> bool:
        count = sum(len(arm.patterns or ()) for arm in self.arms)
        has_default = any(arm.patterns is None for arm in self.arms)
        return has_default or (self.is_exclusive and count == 1 << len(self.test))


Body = list[Assign | Decision]


def nest(cells: list[Any], assignments: Iterable[tuple[int, Assign]]) -> Body:
    """Put each assignment, in order, inside the decisions that lead to its condition."""
    top: Body = []
    for cond, assignment in assignments:
        body = top
        for cell, arm in _path(cells, cond):
            last = body[-1] if body else None
            if not isinstance(last, Decision) or last.cell != cell:
                body.append(last := _decision(cells, cell))
            body = last.arms[arm].body
        body.append(assignment)
    return top


def _path(cells: list[Any], cond: Any) -> Iterator[tuple[int, int]]:
    if cond != 1:
        yield from _path(cells, cells[cond.cell].en)
        yield cond.cell, cond.bit


def _decision(cells: list[Any], cell: int) -> Decision:
    decision = Decision(cell, (), [])
    for net in cells[cell].inputs:
        patterns, remark = None, ""
        if net != 1:
            decision.test, patterns = cells[net.cell].value, tuple(cells[net.cell].patterns)
            remark = beside(cells[net.cell].src_loc)
        matches_all = any(set(pattern) <= {"-"} for pattern in patterns or ())
        decision.arms.append(Arm(None if matches_all else patterns, remark))
    return decision

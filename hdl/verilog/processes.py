"""A module's registers, as `always` blocks with the statements of the source in their order."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from .decisions import Assign, Body, Decision, nest
from .logic import Logic
from .scope import Scope
from .source import Source, Write
from .syntax import HIGH, LOW, Bits, block, chain, remarked, to_bits

# Verilog wants an arm for the codes that an enumeration does not use, and no test can reach it.
_UNUSED_CODES = "default: begin /* verilator coverage_block_off */ end"


@dataclass(frozen=True)
class Process:
    """The registers that share a clock and a reset, or have none."""

    edge: str
    clock: Bits
    reset: Bits
    asynchronous: bool
    initial: list[Assign]
    body: Body

    def controls(self) -> tuple[Bits, ...]:
        return self.clock, self.reset


def processes(source: Source, module: int, logic: Logic) -> Iterator[Process]:
    netlist = source.netlist
    groups: dict[tuple[Any, bool], list[Write]] = defaultdict(list)
    for write in source.writes(module):
        resets = write.domain.rst is not None and not write.signal.reset_less
        groups[write.domain, resets].append(write)

    for (domain, resets), writes in groups.items():
        assignments, initial = [], {}
        for write in writes:
            target = netlist.signals[write.signal][write.start : write.start + len(write.value)]
            if write.cond == 1:  # it overrides all before it
                assignments = [item for item in assignments if item[1].target != target]
            if target:
                value = netlist.resolve_value(write.value)
                assignments.append((write.cond, Assign(target, value)))
                register = netlist.cells[first := target[0].cell]
                nets = tuple(
                    net
                    for net in netlist.signals[write.signal]
                    if net.is_cell and net.cell == first
                )
                initial[first] = Assign(nets, tuple(map(int, to_bits(register.init, len(nets)))))
        clock = logic.bits(netlist.signals[domain.clk])
        reset = logic.bits(netlist.signals[domain.rst]) if resets else LOW
        body = nest(netlist.cells, assignments)
        yield Process(domain.clk_edge, clock, reset, domain.async_reset, [*initial.values()], body)


def dependencies(
    logic: Logic, body: Body, *conditions: Bits
) -> Iterator[tuple[Bits, tuple[Bits, ...]]]:
    """Each assignment's target, with its value and the tests that lead to it."""
    for item in body:
        if isinstance(item, Assign):
            yield logic.bits(item.target), (logic.bits(item.value), *conditions)
        elif _is_chain(logic, item):
            tests: list[Bits] = []
            for test, inner in _branches(logic, item):
                tests.append(test)
                yield from dependencies(logic, inner, *conditions, *tests)
        else:
            for arm in item.arms:
                yield from dependencies(logic, arm.body, *conditions, logic.bits(item.test))


def without_dead(process: Process, live: set[int | str]) -> Process:
    def prune(body: Body) -> Body:
        kept: Body = []
        for item in body:
            if isinstance(item, Decision):
                item = replace(item, arms=[replace(a, body=prune(a.body)) for a in item.arms])
            if (
                item.target[0] in live
                if isinstance(item, Assign)
                else any(a.body for a in item.arms)
            ):
                kept.append(item)
        return kept

    initial = [item for item in process.initial if item.target[0] in live]
    return replace(process, initial=initial, body=prune(process.body))


def reads(logic: Logic, body: Body) -> Iterator[Bits]:
    """Each value and test, once for each place in which it is written."""
    for item in body:
        if isinstance(item, Assign):
            yield logic.bits(item.value)
        elif _is_chain(logic, item):
            for test, inner in _branches(logic, item):
                yield test
                yield from reads(logic, inner)
        else:
            yield logic.bits(item.test)
            for arm in item.arms:
                yield from reads(logic, arm.body)


def always(scope: Scope, process: Process) -> list[str]:
    edges = f"{process.edge}edge {scope.operand(process.clock)}"
    only = process.body[0] if len(process.body) == 1 else None
    if isinstance(only, Decision) and _is_chain(scope.logic, only):
        branches = _if(scope, _branches(scope.logic, only))
    else:
        branches = [(None, _statements(scope, process.body))]
    if process.reset != LOW:
        edges += f" or posedge {scope.operand(process.reset)}" * process.asynchronous
        branches = [(scope.value(process.reset), _statements(scope, [*process.initial])), *branches]
    return block(f"always @({edges})", chain(branches))


def _is_chain(logic: Logic, decision: Decision) -> bool:
    return decision.is_if or all(isinstance(bit, str) for bit in logic.bits(decision.test))


def _branches(logic: Logic, decision: Decision) -> list[tuple[Bits, Body]]:
    """The arms that can be taken, up to the last that does something."""
    branches = []
    for arm in decision.arms:
        if (test := logic.matches(decision, arm)) != LOW:
            branches.append((test, arm.body))
        if test == HIGH:
            break
    while branches and not branches[-1][1]:
        branches.pop()
    return branches


def _statements(scope: Scope, body: Body) -> list[str]:
    lines, logic = [], scope.logic
    for item in body:
        if isinstance(item, Assign):
            target, value = logic.bits(item.target), logic.bits(item.value)
            lines.append(f"{scope.target(target)} <= {scope.assigned(value, target)};")
        elif _is_chain(logic, item):
            lines += chain(_if(scope, _branches(logic, item)))
        else:
            lines += _case(scope, item)
    return lines


def _if(scope: Scope, branches: list[tuple[Bits, Body]]) -> list[tuple[str | None, list[str]]]:
    written, skipped = [], []  # an empty arm becomes part of the tests after it
    for test, body in branches:
        if not body:
            skipped.append(f"!{scope.operand(test)}")
            continue
        own = [] if test == HIGH else [scope.operand(test) if skipped else scope.value(test)]
        written.append((" && ".join(skipped + own) or None, _statements(scope, body)))
    return written


def _case(scope: Scope, decision: Decision) -> list[str]:
    test, lines = scope.logic.bits(decision.test), []
    head = scope.operand(test)
    for arm in decision.arms:
        labels = [
            f"{len(p)}'b{p.replace('-', '?')}" if "-" in p else scope.like(tuple(p[::-1]), test)
            for p in arm.patterns or ()
        ]
        if arm.patterns != ():
            label = f"{', '.join(labels) or 'default'}:"
            first, *rest = block(label, _statements(scope, arm.body) or [";"])
            lines += [remarked(first, arm.remark), *rest]
        if arm.patterns is None:
            break
    if not decision.is_complete:
        listed = {pattern for arm in decision.arms for pattern in arm.patterns or ()}
        named = {f"{value:0{len(test)}b}" for value in scope.variants(test)}
        lines.append(_UNUSED_CODES if named and named <= listed else "default: ;")
    wild = any("-" in pattern for arm in decision.arms for pattern in arm.patterns or ())
    head = head if head.startswith("(") else f"({head})"
    return [f"case{'z' * wild} {head}", *(f"  {line}" for line in lines), "endcase"]

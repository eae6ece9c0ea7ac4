"""A memory and its ports, in the form from which synthesis infers block RAM."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from amaranth.hdl import _nir

from .scope import Scope
from .syntax import HIGH, LOW, Bits, attribute_list, block, constant, to_bits


def memory(
    scope: Scope, name: str, cell: Any, ports: dict[int, Any], data: dict[int, Bits]
) -> tuple[list[str], list[str]]:
    """Its declarations and its statements. `ports` and what they read are by cell number."""
    bits = scope.logic.bits
    shape = f"[{cell.width - 1}:0] {name} [0:{cell.depth - 1}]"
    declarations = [f"{attribute_list(cell.attributes)}reg  {shape};"]

    words = [constant(to_bits(word, cell.width)) for word in cell.init]
    if len(set(words)) == 1:
        k = scope.unique("k")
        declarations.append(f"integer {k};")
        loop = f"for ({k} = 0; {k} < {cell.depth}; {k} = {k} + 1)"
        lines = [f"initial {loop} {name}[{k}] = {words[0]};"]
    else:
        rows = [f"{name}[{k}] = {word};" for k, word in enumerate(words)]
        lines = block("initial", [" ".join(rows[k : k + 3]) for k in range(0, cell.depth, 3)])

    def address(port: Any) -> str:
        return scope.wired(bits(port.addr), f"{name}_addr") if port.addr else "0"

    def write(port: Any, target: str, *conditions: str) -> Iterator[str]:
        enables = bits(port.en)
        for enable, run in groupby(range(cell.width), enables.__getitem__):
            low, high = (lane := list(run))[0], lane[-1]
            part = f"[{high}:{low}]" * (len(lane) < cell.width)
            when = " && ".join([scope.operand((enable,))] * ((enable,) != HIGH) + [*conditions])
            value = scope.assigned(bits(port.data[low : high + 1]), (), f"{name}_data")
            if (enable,) != LOW:
                yield f"if ({when}) " * bool(when) + f"{target}{part} <= {value};"

    clocked: dict[str, list[str]] = defaultdict(list)
    for index, port in ports.items():
        word = f"{name}[{address(port)}]"
        if isinstance(port, _nir.AsyncReadPort):
            lines.append(f"assign {scope.target(data[index])} = {word};")
            continue
        statements = clocked[f"{port.clk_edge}edge {scope.operand(bits((port.clk,)))}"]
        if isinstance(port, _nir.SyncWritePort):
            statements += write(port, word)
            continue
        target = scope.target(data[index])
        read = [f"{target} <= {word};"]
        for writer in (ports[k] for k in port.transparent_for):
            read += write(writer, target, f"({address(port)}) == ({address(writer)})")
        enable = bits((port.en,))
        statements += read if enable == HIGH else block(f"if ({scope.value(enable)})", read)
    for edge, statements in clocked.items():
        lines += block(f"always @({edge})", statements)
    return declarations, lines


def reads(scope: Scope, port: Any) -> Iterator[Bits]:
    yield scope.logic.bits(port.addr)
    if not isinstance(port, _nir.AsyncReadPort):
        yield scope.logic.bits((port.clk,))
        writes = isinstance(port, _nir.SyncWritePort)
        yield from (
            scope.logic.bits((net,)) for net in (dict.fromkeys(port.en) if writes else [port.en])
        )
        if writes:
            yield scope.logic.bits(port.data)

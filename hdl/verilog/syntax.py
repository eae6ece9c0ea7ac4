"""Verilog's words, constants and layout."""

import json
import re
import textwrap
from collections.abc import Sequence
from typing import Any

from amaranth import Const

from .comments import comment

Bits = tuple[int | str, ...]
"""Net numbers, or "0" and "1"; the lowest bit first."""
LOW: Bits = ("0",)
HIGH: Bits = ("1",)

_WORDS = """
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic
    before begin bind bins binsof bit bool break buf bufif0 bufif1 byte case casex casez cell
    chandle checker class clocking cmos config const constraint context continue cover covergroup
    coverpoint cross deassign default defparam design disable dist do edge else end enum event
    eventually expect export extends extern final first_match for force foreach forever fork
    function generate genvar global highz0 highz1 if iff ifnone implements implies import incdir
    include initial inout input inside instance int integer interconnect interface intersect join
    large let liblist library local localparam logic longint mailbox matches medium modport module
    nand negedge nettype new nexttime nmos nor not notif0 notif1 null or output package packed
    parameter pmos posedge primitive priority process program property protected pull0 pull1
    pulldown pullup pure rand randc real realtime ref reg reject_on release repeat restrict return
    scalared semaphore sequence shortint shortreal signed small soft solve specify specparam static
    string strong strong0 strong1 struct super supply0 supply1 table tagged task this throughout
    time tran tri tri0 tri1 type typedef union unique unique0 unsigned until untyped use uwire var
    vectored virtual void wait wand weak weak0 weak1 while wildcard wire with within wor xnor xor
"""
RESERVED = frozenset(_WORDS.split())  # SystemVerilog's too, as many tools read any file as that
_PAGE_WIDTH = 100
_ATTRIBUTES = {"async_reg", "keep", "ram_style", "rom_style"}


def plain(name: str) -> str:
    return re.sub(r"[\W_]+", "_", re.sub(r"(?<!U)\$\d+", "", name)).strip("_")


def bit_range(bits: Bits) -> str:
    return f"[{len(bits) - 1}:0] " if len(bits) > 1 else ""


def number(bits: Bits) -> int | None:
    """The unsigned value of a constant."""
    if any(isinstance(bit, int) for bit in bits):
        return None
    return sum(1 << k for k, bit in enumerate(bits) if bit == "1")


def to_bits(value: int, width: int) -> Bits:
    return tuple(str(value >> k & 1) for k in range(width))


def constant(bits: Bits) -> str:
    value, width = number(bits) or 0, max(len(bits), 1)
    if width == 1:
        return f"1'b{value}"
    return f"{width}'d{value}" if value < 1024 else f"{width}'h{value:x}"


def literal(value: Any) -> str:
    """A parameter or an attribute."""
    return (
        constant(to_bits(value.value, len(value)))
        if isinstance(value, Const)
        else json.dumps(value)
    )


def attribute_list(attributes: dict[str, object]) -> str:
    kept = ((key, value) for key, value in attributes.items() if key.lower() in _ATTRIBUTES)
    return "".join(f"(* {key} = {literal(value)} *) " for key, value in kept)


def block(head: str, lines: list[str]) -> list[str]:
    if len(lines) == 1 and not lines[0].startswith("if"):
        return [f"{head} {lines[0]}"]
    return [f"{head} begin", *(f"  {line}" for line in lines), "end"]


def chain(branches: Sequence[tuple[str | None, list[str]]]) -> list[str]:
    """`if`, `else if` and `else`, from each branch's test and its lines. An `else` has no test."""
    lines: list[str] = []
    for test, body in branches:
        if test is None and not lines:
            return body
        first, *rest = block(
            f"{'else ' * bool(lines)}{f'if ({test})' if test else ''}".strip(), body
        )
        if lines[-1:] == ["end"]:
            first = f"{lines.pop()} {first}"
        lines += [first, *rest]
    return lines


def remarked(line: str, remark: str) -> str:
    """The line, with the remark as a comment at its end."""
    return "  ".join([line, *comment(" ".join(remark.split()))])


def wrap(line: str, indent: str = "  ") -> str:
    """Indented and broken to the page's width. A comment that does not fit goes above its line."""
    line = indent + line
    if len(line) <= _PAGE_WIDTH:
        return line
    margin = line[: len(line) - len(line.lstrip())]
    code, _, remark = line.partition("  // ")
    above = [margin + row for text in _fill(remark, margin + "// ", "") for row in comment(text)]
    return "\n".join(above + _fill(code, "", margin + "    "))


def _fill(text: str, reserved: str, hanging: str) -> list[str]:
    width = _PAGE_WIDTH - len(reserved)
    return textwrap.wrap(
        text, width, subsequent_indent=hanging, break_long_words=False, break_on_hyphens=False
    )

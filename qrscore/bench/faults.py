"""Mechanical faults in a core's Verilog, all in one text, each with a switch.

They go into the Verilog, not a netlist, so that each reads as a slip that a person could make.
"""

import os
import random
import re
from collections.abc import Iterator
from dataclasses import dataclass

_VARIABLE = "QRSCORE_FAULTS"
_SWITCH = '  reg fault_{0};\n  initial fault_{0} = $c1("getenv(\\"{1}\\")[{0}] == 49");\n'  # "1"
_SWAPS = {"+": "-", "-": "+", "&": "|", "|": "&", "^": "|", "==": "!=", "!=": "=="}
_SWAPS |= {"<": "<=", "<=": "<", ">": ">=", ">=": ">"}
_STATEMENT = re.compile(
    r"\bif \("
    r"|(?P<target>\w+(?:\[[^;=]*?\])?) <=\s"
    r"|\b(?:wire (?:\[\S+\] )?|assign )(?P<wire>\w+) =\s"
)


@dataclass(frozen=True)
class Site:
    """An expression: the test of an `if`, or the value of an assignment."""

    module: str
    start: int
    end: int
    text: str
    target: str = ""
    width: int = 1
    clocked: bool = False


@dataclass(frozen=True, eq=False)
class Fault:
    site: Site
    text: str

    def __str__(self) -> str:
        site = self.site
        head = f"{site.target} {'<=' if site.clocked else '='}" if site.target else "if"
        return (
            f"{site.module}: `{head} {site.text}` as `{self.text.replace(f'({site.text})', '…')}`"
        )


def plant(verilog: str, count: int, seed: int) -> tuple[str, list[Fault]]:
    """Each fault is at a random site of its own, and of a random kind that fits there."""
    verilog = re.sub(r" *//.*", "", verilog)  # a comment may read like a statement
    draw, sites = random.Random(seed), list(_sites(verilog))
    faults = [
        Fault(site, draw.choice(draw.choice([choices for choices in _changes(site) if choices])))
        for site in draw.sample(sites, min(count, len(sites)))
    ]
    for k, fault in sorted(enumerate(faults), key=lambda item: -item[1].site.start):
        site = fault.site
        choice = f"fault_{k} ? ({fault.text}) : ({site.text})"
        verilog = verilog[: site.start] + choice + verilog[site.end :]

    def with_switches(module: re.Match[str]) -> str:
        switches = (_SWITCH.format(k, _VARIABLE) for k in re.findall(r"fault_(\d+) \?", module[2]))
        return module[1] + "".join(switches) + module[2]

    return re.sub(r"(?ms)(^\);\n)(.*?^endmodule)", with_switches, verilog), faults


def switch_on(chosen: list[Fault], faults: list[Fault]) -> None:
    """For the simulations that start from now on."""
    os.environ[_VARIABLE] = "".join(str(int(fault in chosen)) for fault in faults)


def _sites(verilog: str) -> Iterator[Site]:
    for module in re.finditer(r"^module (\w+).*?^endmodule", verilog, re.MULTILINE | re.DOTALL):
        declared = re.findall(r"\b(?:reg|wire) +\[(\d+):0\] (\w+)", module[0])
        widths = {name: int(top) + 1 for top, name in declared}
        name, end = module[1].partition("_core_")[2] or "top", module.start()
        while found := _STATEMENT.search(verilog, end, module.end()):
            target, start = found["target"] or found["wire"], found.end()
            end = verilog.index(";", start) if target else _closing(verilog, start)
            text = " ".join(verilog[start:end].split())
            if target:
                width = _width(target, widths, module[0])
                yield Site(name, start, end, text, target, width, bool(found["target"]))
            else:
                yield Site(name, start, end, text)


def _closing(text: str, start: int) -> int:
    depth, end = 1, start - 1
    while depth:
        end += 1
        depth += {"(": 1, ")": -1}.get(text[end], 0)
    return end


def _width(target: str, widths: dict[str, int], module: str) -> int:
    name, _, index = target.rstrip("]").partition("[")
    if not index or f" {name} [0:" in module:  # a whole register, or a word of a memory
        return widths.get(name, 1)
    high, _, low = index.partition(":")
    return int(high) - int(low or high) + 1


def _changes(site: Site) -> Iterator[list[str]]:
    """For each kind of fault, the expressions that it can put in this one's place."""
    text, width = site.text, site.width

    def edits(pattern: str, change: str | dict[str, str]) -> list[str]:
        return [
            text[: at.start()]
            + (change if isinstance(change, str) else change[at[0]])
            + text[at.end() :]
            for at in re.finditer(pattern, text)
        ]

    masks = [f"{width}'h{1 << bit:x}" for bit in range(width)]
    if not site.target:
        yield ["1'b0", "1'b1"]
    elif re.fullmatch(r"\d+'\w+|[A-Z_\d]+", text):  # a stuck bit of a constant may be no change
        yield [f"({text}) ^ {mask}" for mask in masks]
    else:
        yield [f"({text}) {gate}{mask}" for mask in masks for gate in ("& ~", "| ", "^ ")]
    yield [site.target] * site.clocked  # it keeps its value, as if left out of the reset
    yield edits(r"(?<= )(?:[-+&|^]|[=!]=|[<>]=?)(?= )", _SWAPS)
    yield edits("~", "")
    constants = re.findall(r"(\d+)'d(\d+)", text)
    off_by_one = {
        f"{n}'d{value}": f"{n}'d{(int(value) + 1) % 2 ** int(n)}" for n, value in constants
    }
    yield edits(r"\d+'d\d+", off_by_one) if site.text not in off_by_one else []

"""Verilog-2005 from Amaranth, in the shape and with the names of the source.

Amaranth's own Verilog gives every operator a numbered wire and every signal a block of its own.
Here a module's clocked statements stay together, as `if` and `case`, with named states. Every
operand is brought to the exact width of its operator: that makes nesting expressions safe, and
leaves a linter nothing to say about widths. docs/verification.md says how the result is proved.
"""

from amaranth.lib import wiring

from .module import Module
from .source import Source


def to_verilog(component: wiring.Component, name: str, platform: object = None) -> str:
    """The module `name`, with its ports in the order of the signature, then its submodules."""
    return "\n".join(
        module.text() for module in modules(Source(component, name, platform)).values()
    )


def modules(source: Source) -> dict[int, Module]:
    """By Amaranth's number, parents first. A submodule that only joins wires is left out."""
    found: dict[int, Module] = {}
    for index, about in reversed(list(enumerate(source.netlist.modules))):
        module = Module(source, index, [found[k] for k in about.submodules if k in found])
        if index == 0 or not module.is_empty:
            found[index] = module
    return dict(sorted(found.items()))

"""Verilog-2005 from Amaranth, in the shape and with the names of the source.

Engineers review and edit the Verilog that we export, and Amaranth's own is not meant for that: it
gives every operator a numbered wire, and every signal a block of its own. This writer starts from
the same netlist, and puts back what the netlist has lost. A module's clocked statements stay
together as `if` and `case`, states have their names, and the source's comments come along.

Its trick is to bring every operand to the exact width of its operator. Verilog's rules of width
then never come into play, so expressions can be nested safely, and a linter has nothing to say.
docs/verification.md says how the result is proved equal to the netlist.

    source      Amaranth's netlist, with the names and the order of the statements
    decisions   the `If` and `Switch` statements, rebuilt
    logic       the operators, with constants folded
    scope       which operators get a wire, and what each is called
    processes, memories, module     the text, in the words of `syntax` and with `comments`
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

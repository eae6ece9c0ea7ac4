"""The modules and the signals inside a user's design, from Verilator's syntax tree."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

Node = Mapping[str, Any]


class Port(NamedTuple):
    direction: str
    """`input`, `output` or `inout`; `signal` for what is not a port."""
    width: int

    def __str__(self) -> str:
        article = "a" if self.direction == "signal" else "an"
        return f"{article} {self.direction} of {self.width} bit{'s' * (self.width > 1)}"


@dataclass
class Module:
    """Names within a generate block have the block's name and a dot before them."""

    name: str
    signals: dict[str, Port] = field(default_factory=dict)
    instances: dict[str, "Module"] = field(default_factory=dict)

    @property
    def ports(self) -> dict[str, Port]:
        return {name: port for name, port in self.signals.items() if port.direction != "signal"}

    def walk(self, path: str = "") -> Iterator[tuple[str, "Module"]]:
        """This module and every instance below it, each with the start of its signals' paths."""
        yield path, self
        for name, module in self.instances.items():
            yield from module.walk(f"{path}{name}.")

    def paths(self) -> dict[str, Port]:
        """Every signal at or below this module."""
        return {at + name: s for at, module in self.walk() for name, s in module.signals.items()}


def read_tree(tree: Node) -> Module:
    """The top module of what `verilator --json-only` wrote."""
    nodes = {node["addr"]: node for node in _all_nodes(tree)}
    modules: dict[str, Module] = {}

    def module_at(address: str) -> Module:
        if address not in modules:
            node = nodes[address]
            modules[address] = Module(node["origName"] if "__" in node["name"] else node["name"])
            fill(modules[address], node, "")
        return modules[address]

    def fill(module: Module, scope: Node, prefix: str) -> None:
        for node in _children(scope):
            name = prefix + node.get("name", "")
            if node["type"] == "VAR" and not node.get("isParam"):
                direction = node["direction"].lower().replace("none", "signal")
                module.signals[name] = Port(direction, _width(nodes[node["dtypep"]], nodes))
            elif node["type"] == "CELL":
                module.instances[name] = module_at(node["modp"])
            elif node["type"] == "GENBLOCK":
                fill(module, node, f"{name}." if node["name"] else prefix)

    return module_at(next(node["addr"] for node in tree["modulesp"] if node["type"] == "MODULE"))


def _width(kind: Node, nodes: Mapping[str, Node]) -> int:
    """In bits; 0 for what is not a plain vector, such as a memory."""
    if kind["type"] == "BASICDTYPE":
        return _span(kind.get("range", "0:0"))
    if kind["type"] == "STRUCTDTYPE":
        return sum(_width(member, nodes) for member in kind["membersp"])
    inner = nodes.get(kind.get("refDTypep", ""))
    if inner is None or kind["type"] == "UNPACKARRAYDTYPE":
        return 0
    return _width(inner, nodes) * _span(kind.get("declRange", "0:0"))


def _span(bounds: str) -> int:
    left, right = map(int, bounds.strip("[]").split(":"))
    return abs(left - right) + 1


def _children(node: Node) -> Iterator[Node]:
    return (child for value in node.values() if isinstance(value, list) for child in value)


def _all_nodes(root: Node) -> Iterator[Node]:
    waiting = [root]
    while waiting:
        yield (node := waiting.pop())
        waiting += _children(node)

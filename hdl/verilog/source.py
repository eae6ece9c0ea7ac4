"""Amaranth's netlist of a design, with what the netlist forgets: statement order, and names.

This is the only module that builds on Amaranth's private passes.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from enum import IntEnum, auto
from types import FrameType
from typing import Any

from amaranth.hdl import Fragment, Signal, Value, ValueCastable, _ir, _nir
from amaranth.lib import memory, wiring

from . import comments
from .syntax import plain

Nets = tuple[int, ...]
"""Amaranth's numbers for the bits of a value, the lowest first."""


@dataclass(frozen=True)
class Write:
    """A clocked assignment to one signal, which is made if `cond` is high."""

    domain: Any
    signal: Signal
    cond: int
    start: int
    value: Nets


class Rank(IntEnum):
    """Of several names for the same bits, the first kind here is used."""

    REGISTER = auto()
    DRIVER = auto()  # the module's own signal, to which they are assigned
    PORT = auto()
    VARIABLE = auto()
    ALIAS = auto()
    CHILD_DRIVER = auto()  # the same, but a port of a submodule or of a memory
    CHILD_ALIAS = auto()
    FIELD = auto()
    LOOSE_FIELD = auto()  # of a signal that is put together from several sources
    HELPER = auto()  # a variable of a helper function, such as `result`, which says little alone


@dataclass(frozen=True)
class Label:
    """A name that the source gives to some bits, and to their values if they are an enumeration."""

    name: str
    nets: Nets
    rank: Rank
    variants: dict[int, str]


class _Emitter(_ir.NetlistEmitter):
    def __init__(self, design: Any) -> None:
        super().__init__(_nir.Netlist(), design)
        self.writes: dict[int, list[Write]] = defaultdict(list)

    def emit_assign(
        self, module: int, domain: Any, lhs: Any, start: int, rhs: Nets, cond: int, *, src_loc: Any
    ) -> None:
        if domain is not None and isinstance(lhs, Signal):
            self.writes[module].append(Write(domain, lhs, cond, start, rhs))
        super().emit_assign(module, domain, lhs, start, rhs, cond, src_loc=src_loc)


class Source:
    def __init__(self, component: wiring.Component, name: str, platform: object) -> None:
        with _variables() as self._variables:
            fragment = Fragment.get(component, platform)
        ways = {wiring.In: _ir.PortDirection.Input, wiring.Out: _ir.PortDirection.Output}
        members = component.signature.flatten(component)
        ports = {"__".join(map(str, p)): (Value.cast(v), ways[m.flow]) for p, m, v in members}
        self.port_order = list(ports)

        design = fragment.prepare(ports=ports, hierarchy=(name,))
        self._emitter = emitter = _Emitter(design)
        emitter.emit_fragment(design.fragment, None)
        self.netlist = netlist = emitter.netlist
        netlist.check_comb_cycles()
        # A signal that is only another's alias leads to that one, and not to a cell.
        self._drivers = {
            id(signal): type(netlist.cells[source.cell])
            for signal, nets in netlist.signals.items()
            for net in nets
            if (source := netlist.connections[net]).is_cell
        }
        netlist.resolve_all_nets()
        _ir._compute_net_flows(netlist)
        _ir._compute_ports(netlist)
        indices = emitter.fragment_module_idx.items()
        self._fragments = {k: item for item, k in indices if type(item) is Fragment}
        self._expressions = {k: list(self._named_expressions(k)) for k in self._fragments}

    def writes(self, module: int) -> list[Write]:
        """In the order of the source."""
        return self._emitter.writes[module]

    def description(self, module: int) -> str:
        """What the module is for. For a block of Amaranth's library, its parent says that."""
        about = self.netlist.modules[module]
        own = comments.about(_component(self._fragments[module]))
        return own or ("" if about.parent is None else self.remark(about.parent, about.name[-1]))

    def remark(self, module: int, child: str) -> str:
        """What the source says of a memory or a submodule."""
        places = {name: place for _, name, place in self._fragments[module].subfragments}
        return comments.above(places.get(child))

    def register_remarks(self, module: int) -> dict[int, str]:
        """What the source says of each register, by Amaranth's number for its cell."""
        return {
            net.cell: comments.beside(write.signal.src_loc)
            for write in self.writes(module)
            for net in self.netlist.signals[write.signal]
            if net.is_cell
        }

    def _variables_of(self, module: int) -> list[tuple[str, Any, Rank]]:
        return list(self._variables[id(_component(self._fragments[module]))].values())

    def _named_expressions(self, module: int) -> Iterator[Label]:
        """Amaranth has copied each expression, so these get cells again, which `Logic` merges."""
        netlist, visible = self.netlist, self.netlist.modules[module].signal_names
        self._emitter.rhs_cache.clear()
        for name, item, rank in self._variables_of(module):
            if not isinstance(item, Value) or isinstance(item, Signal):
                continue
            with suppress(NotImplementedError):  # it holds a `ClockSignal` or a `ResetSignal`
                if all(signal in visible for signal in item._rhs_signals()):
                    nets, _ = self._emitter.emit_rhs(module, item)
                    yield Label(plain(name), netlist.resolve_value(nets), rank, {})

    def labels(self, module: int) -> list[Label]:
        """Every name that the module's source has for a value, the best first."""
        fragment, netlist = self._fragments[module], self.netlist
        own, children = dict(_port_names(fragment, "")), {}
        for child, name, _ in fragment.subfragments:
            children.update(_port_names(child, f"{name or ''}_"))
        for name, item, _ in self._variables_of(module):
            if isinstance(item, memory.ReadPort | memory.WritePort):
                children.update(_members(item, f"{name}_"))
        held = {id(item): name for name, item, _ in self._variables_of(module)}

        labels = list(self._expressions[module])
        for signal in netlist.modules[module].signal_names:
            key, drives = id(signal), id(signal) in self._drivers
            if key in children:
                name = held.get(key, children[key])
                rank = Rank.CHILD_DRIVER if drives else Rank.CHILD_ALIAS
            else:
                unnamed = signal.name.startswith("$")
                name = own.get(key, held.get(key, signal.name) if unnamed else signal.name)
                rank = Rank.DRIVER if drives else Rank.PORT if key in own else Rank.ALIAS
                rank = Rank.REGISTER if self._drivers.get(key) is _nir.FlipFlop else rank
            sources = {net.is_cell and net.cell for net in netlist.signals[signal]}
            part = Rank.FIELD if len(sources) == 1 else Rank.LOOSE_FIELD
            for path, field in netlist.signal_fields[signal].items():
                variants = field.enum_variants or ({} if path else _states(signal))
                full = plain("_".join(map(str, (name, *path))))
                labels.append(Label(full, field.value, part if path else rank, variants))
        return sorted((label for label in labels if label.nets), key=lambda label: label.rank)

    def interface(self, module: int) -> dict[Nets, str]:
        """The names of the module's ports in its signature, and of their fields."""
        own, found = dict(_port_names(self._fragments[module], "")), []
        for signal in self.netlist.modules[module].signal_names:
            if id(signal) in own:
                for path, field in self.netlist.signal_fields[signal].items():
                    found.append(
                        (len(path), field.value, "_".join(map(str, (own[id(signal)], *path))))
                    )
        return {nets: plain(name) for _, nets, name in sorted(found, reverse=True)}


def _component(fragment: Any) -> object:
    origins = fragment.origins or ()
    return next((item for item in origins if isinstance(item, wiring.Component)), None)


def _port_names(fragment: Any, prefix: str) -> Iterator[tuple[int, str]]:
    """By the identity of their signals."""
    component: Any = _component(fragment)
    if isinstance(component, memory.Memory):
        for side, ports in (("read", component.read_ports), ("write", component.write_ports)):
            for port in ports:
                yield from _members(port, f"{prefix}{side}_")
    elif component is not None:
        yield from _members(component, prefix)


def _members(interface: Any, prefix: str) -> Iterator[tuple[int, str]]:
    for path, _, value in interface.signature.flatten(interface):
        yield id(Value.cast(value)), prefix + "_".join(map(str, path))


def _states(signal: Any) -> dict[int, str]:
    """An FSM's register has a decoder that gives "name/number"."""
    states = {}
    while signal.name.endswith("_state") and callable(signal.decoder):
        try:
            states[len(states)] = str(signal.decoder(len(states))).rpartition("/")[0]
        except KeyError:
            break
    return states


@contextmanager
def _variables() -> Iterator[dict[int, dict[int, tuple[str, Any, Rank]]]]:
    """By component, the local variables that hold values as its elaboration returns.

    Amaranth names signals, but not expressions: without this, `peak = a & b` would be nameless.
    A function returns after its helpers do, so the caller's name for a value wins.
    """
    found: dict[int, dict[int, tuple[str, Any, Rank]]] = defaultdict(dict)

    def on_call(frame: FrameType, *_: object) -> Any:
        names = frame.f_globals
        if ("Module" in names or "Value" in names) and not names["__name__"].startswith("amaranth"):
            frame.f_trace_lines = False
            return on_return
        return None

    def on_return(frame: FrameType, event: str, _: object) -> None:
        caller: FrameType | None = frame
        while caller and not isinstance(caller.f_locals.get("self"), wiring.Component):
            caller = caller.f_back
        if event != "return" or caller is None or frame.f_code.co_name.startswith("<"):
            return
        code, rank = frame.f_code, Rank.VARIABLE if caller is frame else Rank.HELPER
        arguments = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        for name, held in frame.f_locals.items():
            items = enumerate(held) if isinstance(held, list) else [("", held)]
            for index, item in () if name in arguments else items:
                item = Value.cast(item) if isinstance(item, ValueCastable) else item
                if isinstance(item, Value | memory.ReadPort | memory.WritePort):
                    found[id(caller.f_locals["self"])][id(item)] = f"{name}_{index}", item, rank

    before = sys.gettrace()
    sys.settrace(on_call)
    try:
        yield found
    finally:
        sys.settrace(before)

"""One module of the design: its ports, registers, memories and instances."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from amaranth.hdl import _nir

from . import memories, processes
from .comments import comment
from .logic import Logic, Net
from .scope import Scope
from .source import Nets, Rank, Source
from .syntax import (
    Bits,
    attribute_list,
    bit_range,
    constant,
    literal,
    plain,
    remarked,
    to_bits,
    wrap,
)

_MEMORY_PORTS = _nir.SyncWritePort | _nir.SyncReadPort | _nir.AsyncReadPort
_STATE = _nir.Top | _nir.FlipFlop | _nir.Memory | _nir.Instance | _MEMORY_PORTS
_LOGIC = _nir.Operator | _nir.Part | _nir.AssignmentList | _nir.Matches | _nir.PriorityMatch


@dataclass(frozen=True)
class Pin:
    name: str
    nets: Nets
    is_output: bool


@dataclass(frozen=True)
class _Instance:
    kind: str
    name: str
    pins: list[Pin]


class Module:
    """`children` are the modules inside it that are not empty."""

    def __init__(self, source: Source, index: int, children: list["Module"]) -> None:
        self._source, self._index = source, index
        self._module = module = source.netlist.modules[index]
        self._cells = {k: source.netlist.cells[k] for k in module.cells}
        for cell in self._cells.values():
            if not isinstance(cell, _STATE | _LOGIC):
                raise NotImplementedError(f"no Verilog for a {type(cell).__name__.lower()} cell")
        self.name, self._wish = plain("_".join(module.name)), plain(module.name[-1])
        self._logic = Logic(source.netlist.cells, set(self._cells))
        self._scope = Scope(self._logic, source.labels(index))
        self.pins = self._pins()
        self.child_names = {child: self._scope.unique(child._wish) for child in children}
        self.cell_names = {k: self._scope.unique(plain(c.name)) for k, c in self._of(_nir.Memory)}
        """By Amaranth's number, what each memory is called, and after `text` each register."""
        self._instances = [_Instance(c.name, name, c.pins) for c, name in self.child_names.items()]
        self._instances += self._foreign_instances()
        self._declared: dict[str, str] = {}
        self._remarks: dict[str, str] = {}
        self._register_remarks = source.register_remarks(index)
        self.is_empty = not self._instances and not any(pin.is_output for pin in self.pins)

    def _pins(self) -> list[Pin]:
        scope, ports, pins = self._scope, self._module.ports, []
        is_top, interface = self._index == 0, self._source.interface(self._index)
        for port in dict.fromkeys([*self._source.port_order * is_top, *ports]):
            nets, flow = ports[port]
            bits = self._logic.bits(nets)
            own = interface.get(nets) or (
                scope.name_for(bits) or scope.slice_name(bits) if bits else ""
            )
            name = port if is_top or port in ("clk", "rst") else own or "net"
            pins.append(Pin(scope.unique(name), nets, flow == _nir.ModuleNetFlow.Output))
        if is_top:
            return pins
        return sorted(pins, key=lambda p: (p.name not in ("clk", "rst"), p.is_output, p.name))

    def _foreign_instances(self) -> Iterator[_Instance]:
        for index, cell in self._of(_nir.Instance):
            if cell.ports_io:
                raise NotImplementedError(f"no Verilog for the bidirectional pins of {cell.type}")
            pins = [Pin(name, nets, False) for name, nets in cell.ports_i.items()]
            pins += (Pin(name, _result(index, *at), True) for name, at in cell.ports_o.items())
            settings = ", ".join(f".{key}({literal(v)})" for key, v in cell.parameters.items())
            name = self._scope.unique(plain(cell.name))
            yield _Instance(cell.type + f" #({settings})" * bool(settings), name, pins)

    def _of(self, kind: Any) -> list[tuple[int, Any]]:
        return [item for item in self._cells.items() if isinstance(item[1], kind)]

    def text(self) -> str:
        scope, bits = self._scope, self._logic.bits
        outputs = {pin.name: bits(pin.nets) for pin in self.pins if pin.is_output}
        scope.outputs = {value: name for name, value in reversed(outputs.items())}
        clocked = self._keep_what_is_used(list(outputs.values()))

        data = {
            k: bits(_result(k, 0, port.width))
            for k, port in self._of(_nir.SyncReadPort | _nir.AsyncReadPort)
        }
        for k, word in data.items():
            self._declare(
                word, "reg" if isinstance(self._cells[k], _nir.SyncReadPort) else "wire", "data"
            )
        for instance in self._instances:
            for pin in (pin for pin in instance.pins if pin.is_output):
                self._declare(bits(pin.nets), "wire", f"{instance.name}_{pin.name.lower()}")

        blocks = [processes.always(scope, process) for process in clocked]
        arrays = []
        for index, cell in self._of(_nir.Memory):
            ports = {k: port for k, port in self._of(_MEMORY_PORTS) if port.memory == index}
            declarations, lines = memories.memory(scope, self.cell_names[index], cell, ports, data)
            remark = self._source.remark(self._index, cell.name)
            arrays += [remarked(declarations[0], remark), *declarations[1:]]
            blocks.append(lines)
        blocks += map(self._instantiate, self._instances)
        driven = {name: scope.assigned(value, (), name) for name, value in outputs.items()}
        blocks.append([f"assign {name} = {text};" for name, text in driven.items() if text != name])

        header = "\n".join(wrap(self._port(pin), "    ") for pin in self.pins)
        declared = [self._remarked(f"{line};", name) for name, line in self._declared.items()]
        parts = [scope.constants, declared + arrays, scope.wires, *blocks]
        body = "\n\n".join("\n".join(map(wrap, lines)) for lines in parts if lines)
        about = "".join(f"{line}\n" for line in comment(self._source.description(self._index)))
        return f"{about}module {self.name} (\n{header}\n);\n{body}\nendmodule\n"

    def _keep_what_is_used(self, outputs: list[Bits]) -> list[processes.Process]:
        """Declare the registers that something reads, and give their processes."""
        scope, logic = self._scope, self._logic
        pins = [pin for instance in self._instances for pin in instance.pins]
        roots = outputs + [logic.bits(pin.nets) for pin in pins if not pin.is_output]
        roots += (
            bits for _, port in self._of(_MEMORY_PORTS) for bits in memories.reads(scope, port)
        )

        for pin in self.pins:
            if not pin.is_output:
                scope.drive(Net(logic.bits(pin.nets), pin.name))
        results = [pin.nets for pin in pins if pin.is_output]
        results += (
            _result(k, 0, p.width) for k, p in self._of(_nir.SyncReadPort | _nir.AsyncReadPort)
        )
        results += (_result(k, 0, len(cell.data)) for k, cell in self._of(_nir.FlipFlop))
        self._nets = {bits: Net(bits) for bits in map(logic.bits, results)}
        for net in self._nets.values():
            scope.drive(net)

        clocked = list(processes.processes(self._source, self._index, logic))
        holder = {bit: net for net in self._nets.values() for bit in net.bits}
        inputs_of: dict[Net, list[Bits]] = defaultdict(list)
        for process in clocked:
            for item in process.initial:
                inputs_of[holder[item.target[0]]] += process.controls()
            for target, inputs in processes.dependencies(logic, process.body):
                inputs_of[holder[target[0]]] += inputs
        unwritten = [logic.bits(_result(k, 0, len(c.data))) for k, c in self._of(_nir.FlipFlop)]
        for bits in unwritten:
            inputs_of[self._nets[bits]] += []
        live = scope.keep(roots, inputs_of)

        for (_, cell), bits in zip(self._of(_nir.FlipFlop), unwritten, strict=True):
            if bits and bits[0] in live:
                self._declare(bits, "reg", "register", cell)
        clocked = [processes.without_dead(process, live) for process in clocked]
        clocked = [process for process in clocked if process.initial]
        scope.count(roots)
        scope.count(bits for process in clocked for bits in processes.reads(logic, process.body))
        return clocked

    def _declare(self, bits: Bits, kind: str, fallback: str, register: Any = None) -> None:
        scope = self._scope
        worst = Rank.CHILD_DRIVER if kind == "wire" else Rank.LOOSE_FIELD
        wish, port = scope.name_for(bits, worst), scope.outputs.get(bits)
        if port and (wish in ("", port) or kind == "wire"):
            name = port
        else:
            name = scope.unique(wish or (kind == "reg" and scope.slice_name(bits)) or fallback)
        self._nets[bits].name = name
        if kind == "reg":
            self.cell_names[_nir.Net(bits[0]).cell] = name
        text = f"{kind:4} {bit_range(bits)}{name}"
        if register is not None:
            self._remarks[name] = self._register_remarks.get(_nir.Net(bits[0]).cell, "")
            initial = to_bits(register.init, len(bits))
            value = constant(initial) if name == port else scope.like(initial, bits)
            text = f"{attribute_list(register.attributes)}{text} = {value}"
        self._declared[name] = text

    def _port(self, pin: Pin) -> str:
        text = self._declared.pop(pin.name, f"wire {bit_range(pin.nets)}{pin.name}")
        attributes, end, declaration = text.rpartition("*) ")
        line = f"{attributes}{end}{'output' if pin.is_output else 'input':6} {declaration}"
        return self._remarked(line + "," * (pin is not self.pins[-1]), pin.name)

    def _remarked(self, line: str, name: str) -> str:
        return remarked(line, self._remarks.get(name, ""))

    def _instantiate(self, instance: _Instance) -> list[str]:
        scope, lines = self._scope, []
        for pin in instance.pins:
            bits = self._logic.bits(pin.nets)
            lines.append(
                f"    .{pin.name}({scope.assigned(bits, (), f'{instance.name}_{pin.name}')})"
            )
        return [
            f"{instance.kind} {instance.name} (",
            *",\n".join(lines).split("\n"),
            ");",
        ]


def _result(cell: int, start: int, width: int) -> Nets:
    return tuple(_nir.Net.from_cell(cell, start + k) for k in range(width))

"""Proves that our Verilog equals Amaranth's own netlist of a design, with Yosys's `equiv` passes.

Both are cut at their registers and memories. If those start alike, and get equal inputs from any
state and any input, the designs are equal at every clock. The back end only says which register
is which: a wrong pairing can fail a proof, but cannot pass one.
"""

import json
import re
from itertools import count

from amaranth.back import rtlil

from qrscore.hdl.verilog import modules
from qrscore.hdl.verilog.source import Source
from qrscore.support.yosys import yosys

# Only Verilog's memory writes have unknowns for `-mux_undef` to remove: in place of unused data.
_READ = """
{read}
hierarchy -top top
proc -norom
flatten -noscopeinfo
opt_expr -mux_undef
opt_clean
memory_collect
memory_nordff
dffunmap
write_json {side}.json
design -reset
"""
_PROVE = """
read_json cut.json
wreduce
equiv_make gold gate equiv
hierarchy -top equiv
opt -fast
equiv_simple -short
tee -o status.txt equiv_status
"""


def differences(make, folder, edit=lambda verilog: verilog):
    """The outputs, registers and memories that are not proved equal, and the bits compared.

    `make()` gives a new copy of the component each time.
    """
    source = Source(make(), "top", None)
    written = modules(source)
    (folder / "gate.v").write_text(edit("\n".join(module.text() for module in written.values())))
    (folder / "gold.il").write_text(rtlil.convert(make(), name="top", emit_src=False))
    reads = {"gold": "read_rtlil gold.il", "gate": "read_verilog gate.v"}
    yosys("".join(_READ.format(read=read, side=side) for side, read in reads.items()), folder)

    pairs = list(_pairs(source, written))
    gold, gate = (
        _Cut(json.loads((folder / f"{side}.json").read_text())["modules"]["top"], pairs, k)
        for k, side in enumerate(reads)
    )
    shared = gold.facts.keys() & gate.facts.keys()
    found = {name for name in shared if gold.facts[name] != gate.facts[name]}
    found |= gold.ports.keys() ^ gate.ports.keys()
    cut = {"gold": gold.module(gate, shared), "gate": gate.module(gold, shared)}
    (folder / "cut.json").write_text(json.dumps({"modules": cut}))
    yosys(_PROVE, folder)

    status = (folder / "status.txt").read_text()
    found |= set(re.findall(r"Unproven \S+ \S+ \\(\S+?)(?::\w+)?_gold", status))
    assert found or "are proven and 0 are unproven" in status or "No $equiv" in status, status
    compared = sum(
        len(p["bits"]) for p in cut["gate"]["ports"].values() if p["direction"] == "output"
    )
    return sorted(found), compared


def _pairs(source, written):
    """Each register's and memory's place in the two designs, as a name and a first bit."""
    netlist, paths = source.netlist, {written[0]: ""}
    for index, module in written.items():
        paths |= {child: f"{paths[module]}{name}." for child, name in module.child_names.items()}
        about = netlist.modules[index]
        path = "".join(f"{name}." for name in about.name[1:])
        for cell, name in module.cell_names.items():
            places = [
                (path + wire, k)
                for signal, wire in about.signal_names.items()
                for k, net in enumerate(netlist.signals[signal])
                if net == cell << 16 and _whole(netlist, signal, k)
            ]
            yield (
                places[0] if places else (path + netlist.cells[cell].name, 0),
                (paths[module] + name, 0),
            )


def _whole(netlist, signal, start):
    nets = netlist.signals[signal][start:]
    cell = netlist.cells[nets[0].cell]
    width = len(cell.data) if hasattr(cell, "data") else cell.width
    return list(nets[:width]) == list(range(nets[0], nets[0] + width))


class _Cut:
    """One side's logic, with each register's and memory's pins as further ports."""

    def __init__(self, netlist, pairs, side):
        self.ports, self.cells = netlist["ports"], {}
        self.inputs, self.outputs, self.facts = {}, {}, {}
        wires = netlist["netnames"]
        self._init = {
            wire["bits"][k]: value
            for wire in wires.values()
            for k, value in enumerate(wire["attributes"].get("init", "")[::-1])
            if value != "x"
        }
        self._names, self._memories = {}, {}
        for pair in sorted(pairs, key=lambda pair: pair[side][1]):
            (wire, start), name = pair[side], pair[1][0]
            self._memories[f"\\{wire}"] = name
            for k, bit in enumerate(wires[wire]["bits"][start:] if wire in wires else ()):
                if k == 0 or bit not in self._names or self._names[bit][1] > k:
                    self._names[bit] = name, k
        self._all = netlist["cells"].values()
        for name, cell in netlist["cells"].items():
            if cell["type"] in ("$dff", "$adff"):
                self._register(cell)
            elif cell["type"] == "$mem_v2":
                self._memory(cell)
            else:
                assert not re.search("ff|latch|^[^$]", cell["type"]), cell["type"]
                self.cells[name] = cell

    def _register(self, cell):
        pins, settings = cell["connections"], cell["parameters"]
        for k, bit in enumerate(pins["Q"]):
            name = "{}/{}".format(*self._names[bit])
            assert name not in self.inputs
            self.inputs[name] = {"q": [bit]}
            self.outputs[name] = {"d": [pins["D"][k], *pins["CLK"], *pins.get("ARST", ["0"])]}
            polarities = [int(settings.get(f"{pin}_POLARITY", "1"), 2) for pin in ("CLK", "ARST")]
            cleared = settings["ARST_VALUE"][-1 - k] if "ARST" in pins else None
            self.facts[name] = self._init.get(bit), polarities, cleared

    def _memory(self, cell):
        pins, settings = cell["connections"], cell["parameters"]
        name = self._memories[settings["MEMID"]]
        width, depth, bits = (int(settings[key], 2) for key in ("WIDTH", "SIZE", "ABITS"))

        def address(side, k):
            return (pins[f"{side}_ADDR"][k * bits : (k + 1) * bits] + ["0"] * 32)[:32]

        writes = range(len(pins["WR_CLK"]))
        self.facts[name] = (
            width,
            depth,
            settings["INIT"],
            len(writes),
            writes and settings["WR_CLK_POLARITY"],
        )
        self.inputs[name] = {}
        self.outputs[name] = {f"write{k}": address("WR", k) for k in writes}
        self.outputs[name] |= {pin: pins[pin] for pin in ("WR_CLK", "WR_EN", "WR_DATA") if writes}
        words = [pins["RD_DATA"][k : k + width] for k in range(0, len(pins["RD_DATA"]), width)]
        order = sorted(range(len(words)), key=lambda k: self._destination(words[k][0]))
        for place, k in enumerate(order):
            self.inputs[name][f"data{place}"] = words[k]
            self.outputs[name][f"read{place}"] = address("RD", k)

    def _destination(self, bit):
        """The register that a memory's port is read into, which tells the ports apart."""
        for cell in self._all:
            pins = cell["connections"]
            for pin, result in (("D", "Q"), ("B", "Y"), ("A", "Y")):
                if (
                    bit not in self._names
                    and cell["type"] in ("$dff", "$mux")
                    and pins.get(pin, [0])[0] == bit
                ):
                    return self._destination(pins[result][0])
        return self._names.get(bit, ("", 0))

    def module(self, other, shared):
        """State that only one side has is a free input to both, on which nothing may depend."""
        ports, spare = dict(self.ports), count(10**7)
        for name, pins in (other.inputs | self.inputs).items():
            for pin, bits in pins.items():
                bits = bits if name in self.inputs else [next(spare) for _ in bits]
                ports[f"{name}:{pin}"] = {"direction": "input", "bits": bits}
        for name in shared:
            for pin, bits in self.outputs[name].items():
                ports[f"{name}:{pin}"] = {"direction": "output", "bits": bits}
        return {"ports": ports, "cells": self.cells, "netnames": {}}

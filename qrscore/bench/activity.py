"""How much a core switches, while it works and while it waits. These are counts, not watts."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from amaranth import Cat, Module, Signal, Value
from amaranth.hdl import Fragment
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..ecg.synthetic import synthetic
from ..golden.params import CoreParams
from ..golden.units import Ints
from ..hdl.core import Core
from ..hdl.verilog import to_verilog
from ..sim.verilate import verilate
from ..support.tools import run

SECONDS = 10
SETTLING_CLOCKS = 128
"""A core is ready for the next sample a little before its last pipelines have drained."""
IDLE_CLOCKS = 16
"""Watched after each sample has settled."""


@dataclass(frozen=True)
class Activity:
    """Means. A toggle is one register's bit changing, and an enable one RAM port for one clock."""

    toggles_per_sample: float
    enables_per_sample: float
    toggles_per_idle_clock: float
    enables_per_idle_clock: float
    beats: int


def on_synthetic_ecg(params: CoreParams, seconds: float = SECONDS) -> Activity:
    recording, _ = synthetic(seconds, rate=params.rate)
    samples = recording.samples(params.rate, params.width, params.microvolts)
    return measure(Core(params), params.codes(samples))


def measure(core: Any, codes: Ints) -> Activity:
    """Runs a component with the streams `i` and `o` under Verilator, and rests it after each code.

    What it does after power-up, before the first sample, is not counted.
    """
    watched = _Watched(core)
    files = {
        "watched.v": to_verilog(watched, "watched"),
        "activity.cpp": Path(__file__).with_name("activity.cpp").read_text(encoding="utf-8"),
    }
    # The runs are short, so the compiler's optimiser would cost more time than it saves.
    program = verilate("watched", files, link=("-O0",), output="activity")
    clocks = core.startup, core.cycles, SETTLING_CLOCKS, IDLE_CLOCKS
    with TemporaryDirectory() as folder:
        codes.astype("=i4").tofile(Path(folder) / "codes")
        printed = run([program, "codes", *map(str, clocks)], Path(folder))
    toggles, enables, idle_toggles, idle_enables, beats = map(int, printed.split())
    samples, idle = len(codes), len(codes) * IDLE_CLOCKS
    return Activity(
        toggles / samples, enables / samples, idle_toggles / idle, idle_enables / idle, beats
    )


class _Watched(wiring.Component):
    """A core with all its registers, and the enables of all its RAMs, brought out."""

    code: Signal
    offer: Signal
    ready: Signal
    beat: Signal
    registers: Signal
    enables: Signal

    def __init__(self, core: Any) -> None:
        self._core, self._fragment = core, Fragment.get(core, None)
        fragments = list(_walk(self._fragment))
        memories = [o for f in fragments for o in f.origins or () if isinstance(o, Memory)]
        self._registers = Cat(_registers(fragments, memories))
        self._enables = Cat(_enables(memories))
        inputs = {"code": In(32), "offer": In(1)}
        outputs = {"registers": Out(len(self._registers)), "enables": Out(64)}
        super().__init__(inputs | {"ready": Out(1), "beat": Out(1)} | outputs)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.core, core = self._fragment, self._core
        m.d.comb += [
            core.i.payload.eq(self.code),
            core.i.valid.eq(self.offer),
            core.o.ready.eq(1),
            self.ready.eq(core.i.ready),
            self.beat.eq(core.o.valid),
            self.registers.eq(self._registers),
            self.enables.eq(self._enables),
        ]
        return m


def _walk(fragment: Any) -> Iterator[Any]:
    yield fragment
    for child, *_ in fragment.subfragments:
        yield from _walk(child)


def _registers(fragments: list[Any], memories: list[Memory]) -> Iterator[Value]:
    for fragment in fragments:
        for domain, statements in fragment.statements.items():
            if domain != "comb":
                yield from statements._lhs_signals()
    for memory in memories:
        yield from (Value.cast(port.data) for port in memory.read_ports if port.domain != "comb")


def _enables(memories: list[Memory]) -> Iterator[Value]:
    """A ROM of weights counts as a RAM, as it lies in one. A small table in logic does not."""
    for memory in memories:
        if memory.attrs.get("rom_style") != "logic":
            ports = *memory.read_ports, *memory.write_ports
            yield from (port.en.any() for port in ports if port.domain != "comb")

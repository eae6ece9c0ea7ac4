"""The `rtl` engine at its roughest: from random state, through a reset, under random stalls."""

import re
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np

from ..golden.model import Trace
from ..golden.params import CoreParams
from ..golden.units import Ints
from .design import Design
from .simulation import Simulation, build


class AfterReset:
    """An engine that must give what the model gives from power-up, whatever came before.

    Every register and RAM starts with random contents, and a reset of one clock follows. If there
    are `earlier` samples, the core then runs on those, and is reset again in the midst of the last.
    """

    def __init__(self, design: Design, seed: int = 1, earlier: Ints | None = None) -> None:
        self._design = replace(design, verilog=without_initial_values(design.verilog))
        self._library = build(self._design, ["--x-initial", "unique"], rough=True)
        self._seed, self._earlier = seed, earlier

    @property
    def params(self) -> CoreParams:
        return self._design.params

    def run(self, blocks: Iterable[Ints]) -> Iterator[Trace]:
        random = np.random.default_rng(self._seed)
        seed = int(random.integers(1, 1 << 31))
        with closing(Simulation(self._library, self._design, seed)) as simulation:
            if self._earlier is not None:
                # Even on a scale of ratios, as most samples may take far less than the longest.
                simulation.feed(self._earlier, int(self._design.cycles ** random.random()))
                simulation.reset(1)
            yield from map(simulation.play, self._design.bursts(blocks))


def without_initial_values(verilog: str) -> str:
    """Generated Verilog, ours or Yosys's, in which only the ROMs are initialised."""
    modules = re.split(r"(?<=\nendmodule)", verilog)
    return "".join(map(_module_without_initial_values, modules))


def _module_without_initial_values(module: str) -> str:
    module = re.sub(r"(\breg\s+(?:signed\s+)?(?:\[[^]]*\]\s*)?\S+)\s+=\s+[\w']+", r"\1", module)
    for memory in re.findall(r"\breg\s+\[[^]]*\]\s*(\S+)\s+\[", module):
        word = rf"(?<![\w$]){re.escape(memory)}\s*\["
        if re.search(rf"^\s*(?:if \(.*\)\s*)?{word}[^;=]*\]\s*<=", module, re.MULTILINE):
            module = re.sub(rf"{word}\w+\]\s+=\s+[\w']+;", ";", module)
    return module

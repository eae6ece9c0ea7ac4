"""The `cocotb` engine: a design in the cocotb bench, under Verilator or Icarus."""

from collections.abc import Iterable, Iterator

from ...golden.model import Trace
from ...golden.params import CoreParams
from ...golden.units import Ints
from ..design import Design
from .session import Stimulus, simulate
from .simulators import bench_command


class Cocotb:
    """It starts from a reset, and neither pauses nor stalls."""

    def __init__(self, design: Design, simulator: str = "verilator") -> None:
        self.design = design
        self._command = bench_command(design, simulator, trace=None, coverage=False)

    @property
    def params(self) -> CoreParams:
        return self.design.params

    def run(self, blocks: Iterable[Ints]) -> Iterator[Trace]:
        stimulus = Stimulus(list(self.design.bursts(blocks)))
        with simulate(self._command, self.design, [stimulus], taps=True) as session:
            yield from session.traces(stimulus)

"""The `rtl` engine: a design's Verilog under Verilator, driven from C++."""

from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from pathlib import Path

from ..golden.model import Trace
from ..golden.params import CoreParams
from ..golden.units import Ints
from ..support.errors import ToolError
from .design import TRACED, Design
from .simulation import NO_SAMPLES, Simulation, build
from .waveform import CLOCKS_AFTER


class Rtl:
    """Every run also checks that the design keeps to its clocks per sample."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self._library = build(design)

    @property
    def params(self) -> CoreParams:
        return self.design.params

    def run(self, blocks: Iterable[Ints]) -> Iterator[Trace]:
        with closing(Simulation(self._library, self.design)) as simulation:
            yield from map(simulation.play, self.design.bursts(blocks))

    def mean_clocks(self, samples: Ints) -> float:
        """The clocks that one of these samples takes on average."""
        with closing(Simulation(self._library, self.design)) as simulation:
            simulation.feed(samples, 0)
            return simulation.clocks / len(samples)

    def waveform(self, blocks: Iterable[Ints], first: int, last: int, path: Path) -> None:
        """Run again, and write a VCD file of the input samples from `first` to `last`."""
        simulation = Simulation(build(self.design, ["--trace-vcd", TRACED]), self.design)
        # A design that stalls or stops still leaves the waveform up to there.
        with closing(simulation), suppress(ToolError):
            fed = 0
            for block in blocks:
                before = max(first - fed, 0)
                simulation.feed(block[:before], 0)
                if 0 <= first - fed < len(block):
                    simulation.record(path)
                simulation.feed(block[before : last + 1 - fed], 0)
                fed += len(block)
                if fed > last:
                    break
            simulation.feed(NO_SAMPLES, CLOCKS_AFTER)

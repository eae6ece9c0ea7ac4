"""A core's Verilog, with what a testbench needs to know about it."""

from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..golden.blocks.reporter import BEAT_FIELDS, BeatArray
from ..golden.params import CoreParams
from ..golden.units import Ints
from ..hdl.axis import TDATA, AxisCore, module_name, sample_bits
from ..support.templates import renderer
from .engine import DesignFault, Stalled, unpack
from .names import escaped, overridden

HARNESS = "qrscore_harness"
TRACED = "-DQRSCORE_TRACED"  # the option that adds what a waveform needs to the harness

_render = renderer(Path(__file__).parent)


class Burst(NamedTuple):
    """What a simulator does for one block of an engine's input."""

    fed: int
    """The block's length."""
    samples: Ints
    idle_clocks: int
    """Clocks to run after the samples, for their beats to come out."""
    until_quiet: bool = False
    """Whether to repeat those clocks until they bring no beat."""


@dataclass(frozen=True)
class Design:
    params: CoreParams
    verilog: str
    stages: tuple[str, ...]
    """The stages that have `tap_` ports."""
    cycles: int
    """Most clocks that a sample may take."""
    startup: int
    """Clocks by which the first samples after a reset may take longer."""

    reset_clocks: ClassVar[int] = 0
    """How long a reset it needs at power-up. Our cores start from their initial values."""
    fields: ClassVar[tuple[str, ...]] = BEAT_FIELDS.names or ()
    """Those of a beat that it gives."""

    _: KW_ONLY
    delay: int = 0
    """Samples by which its beats' positions trail the R peaks, and are to be moved back."""
    why_it_may_differ: str | None = None
    """What to tell a user who finds that it does not equal the model."""

    @classmethod
    def generate(cls, params: CoreParams, *, probes: bool = True) -> Self:
        top = AxisCore(params, probes=probes)
        stages = tuple(stage.name for stage in params.stages) if probes else ()
        return cls(params, top.verilog(), stages, top.core.cycles, top.core.startup)

    @property
    def name(self) -> str:
        """What results call it."""
        return self.params.name

    @property
    def top(self) -> str:
        return module_name(self.params)

    @property
    def outer(self) -> str:
        """The module that has our ports."""
        return self.top

    @property
    def has_reset(self) -> bool:
        return True

    @property
    def input_bits(self) -> int:
        """The width of `s_axis_tdata`."""
        return sample_bits(self.params)

    def sources(self, *, resettable: bool) -> dict[str, str]:
        """The core and its harness, by file name."""
        harness = self.render("harness.v", resettable=resettable, tied={}, overrides={})
        return {f"{self.top}.v": self.verilog, f"{HARNESS}.v": harness}

    def arguments(self, simulator: str) -> list[str]:
        """What that simulator's compiler needs beside `sources`."""
        return ["-g2005"] if simulator == "icarus" else []

    def bursts(self, blocks: Iterable[Ints]) -> Iterator[Burst]:
        # After a stall, two samples can still be on their way, and then a beat.
        return (Burst(len(block), block, 4 * self.cycles + self.startup) for block in blocks)

    def codes(self, samples: Ints) -> NDArray[np.int64]:
        """The numbers that the detector gets for these samples."""
        return self.params.codes(samples).astype(np.int64)

    def beats(self, words: NDArray[np.uint64]) -> BeatArray:
        """The beats that these words of `m_axis_tdata` stand for."""
        beats = unpack(words)
        beats["sample"] -= self.delay
        return beats

    def stalled(self, taken: int) -> DesignFault:
        """The error for its not taking a sample in time, after it has `taken` so many."""
        return Stalled(f"{self.top} took more than {self.cycles} clocks over a sample", taken)

    def endless(self, taken: int | None = None) -> DesignFault:
        """The error for its giving too many beats."""
        cure = "m_axis_tvalid must fall once m_axis_tready has taken one"
        return DesignFault(f"{self.top} never stops giving beats: {cure}", taken)

    def check_beat_count(self, beats: float, samples: int) -> None:
        """Raises if that is too many beats to go on. Those of our cores are left to the diff."""

    def render(self, template: str, **values: object) -> str:
        tap_words = max(len(self.stages), 3)  # Verilator makes an array only of over 64 bits
        values |= {"escaped": escaped, "overridden": overridden, "beat_layout": TDATA}
        return _render(template, design=self, tap_words=tap_words, **values)

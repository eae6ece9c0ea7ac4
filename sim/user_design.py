"""A user's own Verilog as a design. Only its ports are known, and nothing of its timing."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..golden.blocks.reporter import BEAT_FIELDS, BeatArray
from ..golden.params import CoreParams
from ..golden.units import Ints
from ..hdl.axis import stream_ports
from ..support.errors import InputError
from .design import HARNESS, Burst, Design
from .engine import LATEST_BEAT_SECONDS, PATIENCE, TIMED_FIELDS, DesignFault, most_beats
from .hierarchy import Port
from .port_guess import unmapped
from .port_map import constants
from .user_sources import Elaborated

QUIET_CLOCKS = 100_000  # with no beat, after the last sample, that end a run

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class UserDesign(Design):
    """`params` gives the rate, width and scale of its samples. Its `verilog` is empty."""

    module: Elaborated
    ties: Mapping[str, str]
    """The user's constants for some inputs, by name."""

    reset_clocks = 16  # as AMD asks for its own AXI cores

    @classmethod
    def of(
        cls, params: CoreParams, module: Elaborated, ties: Mapping[str, str], *more: Any
    ) -> Self:
        """Checks that it can be run. `more` are the fields that a subclass adds."""
        design = cls(params, "", (), PATIENCE, 0, module, ties, *more)
        design.check()
        if loose := [name for name, value in design.tied.items() if value == "0"]:
            text = "%s has more inputs, which are held at 0: %s. --tie gives another value"
            _log.warning(text, design.top, ", ".join(loose))
        return design

    def check(self) -> None:
        found, expected = self.module.ports, self._expected_ports
        if expected.keys() - found.keys():
            raise unmapped(self.module.module)
        if found["s_axis_tdata"] == Port("input", self.params.width):
            del expected["s_axis_tdata"]  # it need not be padded to whole bytes
        for name, port in expected.items():
            if found[name] != port:
                cure = ", unless --set width=BITS says otherwise" * (name == "s_axis_tdata")
                raise InputError(f"{self.top}: {name} is {found[name]}, and must be {port}{cure}")

    @property
    def name(self) -> str:
        return self.top

    @property
    def top(self) -> str:
        return self.module.top

    @property
    def input_bits(self) -> int:
        return self.module.ports["s_axis_tdata"].width

    @property
    def driven(self) -> list[str]:
        """The ports that the bench connects."""
        return list(self._expected_ports)

    @property
    def tied(self) -> dict[str, str]:
        """The value of each other input, as Verilog."""
        inputs = (name for name, port in self.module.ports.items() if port.direction == "input")
        loose = {name: "0" for name in inputs if name not in self.driven}
        return loose | constants(self.module.module, self.ties, self.driven)

    def sources(self, *, resettable: bool) -> dict[str, str]:
        """The user's files stay where they are. Their digest tells one build from another."""
        overrides = self.module.sources.overrides
        harness = self.render("harness.v", resettable=True, tied=self.tied, overrides=overrides)
        return {f"{HARNESS}.v": harness, "digest.txt": self.module.digest}

    def beats(self, words: NDArray[np.uint64]) -> BeatArray:
        beats = np.empty(len(words), TIMED_FIELDS)
        beats[list(BEAT_FIELDS.names or ())] = super().beats(words)
        beats["latency"] = np.nan
        return beats

    def arguments(self, simulator: str) -> list[str]:
        return self.module.sources.arguments(simulator)

    def bursts(self, blocks: Iterable[Ints]) -> Iterator[Burst]:
        """Beats may trail their blocks. More missing samples, and then clocks, flush the last."""
        params = self.params
        for block, following in pairwise(chain(blocks, [None])):
            assert block is not None
            if following is not None:
                yield Burst(len(block), block, 0)
            else:
                flush = np.full(LATEST_BEAT_SECONDS * params.rate, params.missing, np.int32)
                yield Burst(len(block), np.append(block, flush), QUIET_CLOCKS, until_quiet=True)

    def stalled(self, taken: int) -> DesignFault:
        what = f"stopped taking samples after {taken:,}" if taken else "never took a sample"
        return DesignFault(
            f"{self.top} {what}: s_axis_tready stayed low for {self.cycles:,} clocks. "
            "Check its handshake, and that aresetn is active low",
            taken,
        )

    def check_beat_count(self, beats: float, samples: int) -> None:
        if beats > most_beats(samples):
            raise self.endless()

    @property
    def _expected_ports(self) -> dict[str, Port]:
        return {
            name: Port("input" if member.flow.name == "In" else "output", member.shape)
            for name, member in stream_ports(self.params).items()
        }

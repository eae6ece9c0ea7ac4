"""A user's own Verilog as a design. Only its ports are known, and nothing of its timing."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Self

import numpy as np

from ..golden.params import CoreParams
from ..golden.units import Ints
from ..hdl.axis import stream_ports
from ..support.errors import InputError
from .design import HARNESS, Burst, Design
from .engine import LATEST_BEAT_SECONDS, PATIENCE, DesignFault, endless_beats, most_beats
from .user_sources import Elaborated, Port

QUIET_CLOCKS = 100_000  # with no beat, after the last sample, that end a run

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class UserDesign(Design):
    """`params` gives the rate, width and scale of its samples. Its `verilog` is empty."""

    module: Elaborated

    reset_clocks = 16  # as AMD asks for its own AXI cores

    @classmethod
    def of(cls, params: CoreParams, module: Elaborated) -> Self:
        design = cls(params, "", (), PATIENCE, 0, module)
        design._check_ports()
        if inputs := design._other_inputs:
            _log.warning(
                "%s has more inputs, which are held at 0: %s", design.top, ", ".join(inputs)
            )
        return design

    @property
    def name(self) -> str:
        return self.top

    @property
    def top(self) -> str:
        return self.module.top

    @property
    def input_bits(self) -> int:
        return self.module.ports["s_axis_tdata"].width

    def sources(self, *, resettable: bool) -> dict[str, str]:
        """The user's files stay where they are. Their digest tells one build from another."""
        harness = self.render("harness.v", resettable=True, tied_low=self._other_inputs)
        return {f"{HARNESS}.v": harness, "digest.txt": self.module.digest}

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
            raise endless_beats(self.top)

    @property
    def _expected_ports(self) -> dict[str, Port]:
        return {
            name: Port("input" if member.flow.name == "In" else "output", member.shape)
            for name, member in stream_ports(self.params).items()
        }

    @property
    def _other_inputs(self) -> list[str]:
        inputs = (name for name, port in self.module.ports.items() if port.direction == "input")
        return [name for name in inputs if name not in self._expected_ports]

    def _check_ports(self) -> None:
        found, expected = self.module.ports, self._expected_ports
        if absent := [name for name in expected if name not in found]:
            raise InputError(
                f"{self.top} has no port {', '.join(absent)}; it has {', '.join(found) or 'none'}. "
                "Name another module with --top, or wrap this one as in docs/own-verilog.md"
            )
        if found["s_axis_tdata"] == Port("input", self.params.width):
            del expected["s_axis_tdata"]  # it need not be padded to whole bytes
        for name, port in expected.items():
            if found[name] != port:
                cure = ", unless --set width=BITS says otherwise" * (name == "s_axis_tdata")
                raise InputError(f"{self.top}: {name} is {found[name]}, and must be {port}{cure}")

"""A user's detector with ports of its own, inside a wrapper that gives it ours."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version

import numpy as np
from numpy.typing import NDArray

from ..golden.blocks.reporter import BeatArray
from ..golden.units import Ints
from ..hdl.axis import sample_bits
from ..support.errors import InputError
from .design import HARNESS
from .engine import PATIENCE, DesignFault
from .port_map import BEAT_ROLES, INPUT_ROLES, Connection
from .sample_format import SampleFormat
from .user_design import UserDesign

STROBE_CLOCKS = 32  # from one strobe to the next, unless the user says otherwise

_LATENCY_SHIFT = 52  # the wrapper tells a beat's latency in the spare bits of its word

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class MappedDesign(UserDesign):
    connections: Mapping[str, Connection]
    sample_format: SampleFormat
    clocks: int | None
    """The least from one sample to the next."""

    fields = ("sample",)

    def check(self) -> None:
        if self.clocks is not None and not 1 <= self.clocks <= PATIENCE:
            raise InputError(f"--clocks must be from 1 to {PATIENCE:,}, not {self.clocks}")
        sample = self.connections["sample"]
        if self.sample_format.width > sample.width:
            width = self.sample_format.width
            raise InputError(f"{sample.path} has {sample.width} bits, too few for width={width}")
        if forced := [to.path for to in self.connections.values() if to.forced]:
            _log.info("the bench overrides what %s drives onto %s", self.top, ", ".join(forced))

    @property
    def outer(self) -> str:
        return f"{self.top}_qrscore"

    @property
    def input_bits(self) -> int:
        return sample_bits(self.params)

    @property
    def driven(self) -> list[str]:
        return [self.connections[role].path for role in INPUT_ROLES if role in self.connections]

    @property
    def has_reset(self) -> bool:
        return bool(self.connections.keys() & {"reset", "resetn"})

    def wrapper(self) -> str:
        return self.render(
            "wrapper.v",
            roles=self.connections,
            inputs={role: to for role, to in self.connections.items() if role in INPUT_ROLES},
            clocks=self.clocks or (STROBE_CLOCKS if "valid" in self.connections else 1),
            format=self.sample_format,
            release=version("qrscore"),
            latency_shift=_LATENCY_SHIFT,
        )

    def sources(self, *, resettable: bool) -> dict[str, str]:
        return {
            f"{HARNESS}.v": self.render("harness.v", resettable=True, tied={}, overrides={}),
            "qrscore_wrapper.v": self.wrapper(),
            "digest.txt": self.module.digest,
        }

    def codes(self, samples: Ints) -> NDArray[np.int64]:
        return self.sample_format.codes(samples, self.params.missing)

    def beats(self, words: NDArray[np.uint64]) -> BeatArray:
        beats = super().beats(words)
        beats["latency"] = (words >> _LATENCY_SHIFT).astype(np.int64) + self.delay
        return beats

    def stalled(self, taken: int) -> DesignFault:
        ready = self.connections["ready"].path if "ready" in self.connections else "its ready"
        return DesignFault(
            f"{self.top} took no sample after {taken:,}: {ready} stayed low for "
            f"{self.cycles:,} clocks. Check its enables, and which of reset and resetn it has",
            taken,
        )

    def endless(self, taken: int | None = None) -> DesignFault:
        role = next(role for role in reversed(BEAT_ROLES) if role in self.connections)
        mapped = f"--map {role}={self.connections[role].path}"
        return DesignFault(f"{self.top} gives a beat for most samples: is {mapped} right?", taken)

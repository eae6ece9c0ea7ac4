"""What an engine is, and how a recording's samples go through one."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..golden.blocks.reporter import BEAT_FIELDS, BeatArray
from ..golden.model import Model, Trace
from ..golden.params import CoreParams
from ..golden.units import Ints
from ..support.errors import ToolError
from .progress import followed

BLOCK = 1 << 15  # samples; a block and its stages stay in the processor's cache

# What is allowed a design whose timing is not known.
PATIENCE = 1_000_000  # clocks that a sample may take; an Arty has 277,777 for each
LATEST_BEAT_SECONDS = 10  # of samples from an R peak to its beat
QUIET_ATTEMPTS = 8  # waits for its beats to stop, after its last sample

TIMED_FIELDS = np.dtype([*BEAT_FIELDS.descr, ("latency", np.float64)])
"""A beat of a user's detector, with the samples from its position to its output; NaN if unknown."""


class Engine(Protocol):
    """Runs one core. It is built once and may be pickled, to run records in other processes."""

    @property
    def params(self) -> CoreParams: ...

    def run(self, blocks: Iterable[Ints]) -> Iterator[Trace]:
        """Start from reset, and give for each block of samples what it caused.

        The beats of a user's design may come with a later block.
        """
        ...


class DesignFault(ToolError):
    """The gateware broke a handshake, or ended the simulation."""

    def __init__(self, message: str, taken: int | None = None) -> None:
        super().__init__(message)
        self.taken = taken
        """Samples that it had taken since its reset, if that is known."""


class Stalled(DesignFault):
    """The gateware did not take a sample within the clocks that it promises."""


def most_beats(samples: int) -> int:
    """More beats than this in so many samples show a broken handshake, not a poor detector."""
    return 256 + samples // 2


@dataclass(frozen=True)
class Golden:
    params: CoreParams

    def run(self, blocks: Iterable[Ints]) -> Iterator[Trace]:
        return map(Model(self.params).feed, blocks)


@dataclass(frozen=True)
class Replay:
    """A run that is made elsewhere, in the shape of an engine."""

    params: CoreParams
    traces: Iterable[Trace]
    design: object = None

    def run(self, blocks: Iterable[Ints]) -> Iterator[Trace]:
        return iter(self.traces)


def blocks(params: CoreParams, samples: Ints, size: int = BLOCK) -> Iterator[Ints]:
    """`samples` in blocks, then a tail that pushes the last beat out."""
    size = min(size, 1 << (params.index_bits - 1))  # so that `Unwrapper` sees every wrap
    for part in (samples, _tail(params, samples)):
        for start in range(0, len(part), size):
            yield part[start : start + size]


def unsettling(params: CoreParams, samples: Ints) -> Ints:
    """A louder, inverted part of the signal, for a reset to interrupt."""
    rail = ~params.missing
    return np.clip(-4 * samples[: len(samples) * 2 // 3], -rail, rail)


def _tail(params: CoreParams, samples: Ints) -> Ints:
    """Any mains hum fades out, and missing samples follow.

    Hum that stopped dead would leave a step, which looks like a beat.
    """
    missing = np.full(params.latency, params.missing, np.int32)
    size = params.rate // 10  # whole cycles of both 50 and 60 Hz
    recent = samples[-2 * size - 1 :]
    if len(recent) <= 2 * size or params.missing in recent:
        return missing
    phases = 2 * np.pi * np.outer(np.arange(-2 * size, size + 1) / params.rate, (50, 60))
    waves = np.hstack([np.sin(phases), np.cos(phases)])
    # A fit to the differences is blind to the baseline.
    sizes, *_ = np.linalg.lstsq(np.diff(waves[: len(recent)], axis=0), np.diff(recent), 1e-3)
    hum = waves[2 * size :] @ sizes * np.linspace(1, 0, size + 1)
    fade = np.rint(recent[-1] + hum[1:] - hum[0]).clip(params.missing + 1, ~params.missing)
    return np.concatenate([fade.astype(np.int32), missing])


class Unwrapper:
    """Turns the core's wrapping sample index back into a count from reset."""

    def __init__(self, params: CoreParams) -> None:
        self._modulus = 1 << params.index_bits
        # A block spans half the index at most. A quarter more is left for beats that come late.
        self._earliest = -params.latency - self._modulus // 4

    def __call__(self, trace: Trace) -> BeatArray:
        beats = trace.beats.copy()
        beats["sample"] = (beats["sample"] - self._earliest) % self._modulus + self._earliest
        self._earliest += trace.fed
        return beats


def collect(params: CoreParams, traces: Iterable[Trace], length: int) -> BeatArray:
    """The beats within the first `length` samples, with unwrapped positions."""
    beats = np.concatenate(list(map(Unwrapper(params), followed(traces, length))))
    return beats[(beats["sample"] >= 0) & (beats["sample"] < length)]


def detect(engine: Engine, samples: Ints) -> BeatArray:
    return collect(engine.params, engine.run(blocks(engine.params, samples)), len(samples))


def unpack(words: NDArray[np.uint64]) -> BeatArray:
    """Beats from their `m_axis_tdata` words."""
    from ..hdl.axis import TDATA  # the golden engine starts faster without Amaranth

    beats = np.zeros(len(words), BEAT_FIELDS)
    for name, field in TDATA:
        beats[str(name)] = words >> field.offset & (1 << field.width) - 1
    return beats

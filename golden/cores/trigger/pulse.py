"""The shape of the pulse on the `trigger` output."""

from dataclasses import dataclass

import numpy as np

from ...blocks.arithmetic import any_of
from ...blocks.history import History
from ...units import Flags, Ints


@dataclass(frozen=True)
class PulseSpec:
    """In samples."""

    width: int
    delay: int
    active_low: bool


class Pulser:
    def __init__(self, spec: PulseSpec) -> None:
        self._spec = spec
        self._late = History(spec.delay, np.bool_)
        self._recent = History(spec.width - 1, np.bool_)

    def process(self, beats: Flags) -> Ints:
        """The output's level after each sample."""
        active = any_of(self._recent.extend(self._late.delay(beats)), self._spec.width)
        return (active ^ self._spec.active_low).astype(np.int32)

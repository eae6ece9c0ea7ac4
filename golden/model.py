"""The golden model of a whole core: guard, rate adapter, detector and reporter."""

from dataclasses import dataclass

import numpy as np

from .blocks.adapter import Adapter
from .blocks.guard import Guard
from .blocks.heights import HeightGate, StandstillWatch, SwingMeter
from .blocks.history import History
from .blocks.noise import WithNoise
from .blocks.reporter import BEAT_FIELDS, BeatArray, Reporter
from .detector import GAP, Taps
from .params import CoreParams
from .units import Ints


@dataclass(frozen=True)
class Trace:
    """All that a core gave in answer to one block of input."""

    fed: int
    """Input samples in the block."""
    beats: BeatArray
    taps: Taps
    """Each stage's values at 360 Hz; empty from an engine that cannot see inside the core."""


class Model:
    """Gives the same results however the input is cut into blocks."""

    def __init__(self, params: CoreParams) -> None:
        self._names = [stage.name for stage in params.stages]
        self._guard = Guard(params.guard)
        self._adapter = Adapter(params.adapter)
        self._detector = params.detector()
        if params.noise:
            self._detector = WithNoise(self._detector, params.detector_delay, params.noise)
        least, delay = params.gated_height, params.decision_delay
        self._gate = HeightGate(least, delay) if least else None
        self._meter, self._signs = SwingMeter(), History(delay)
        self._watch = StandstillWatch() if params.vets else None
        self._reporter = Reporter(params.reporter)

    def feed(self, block: Ints) -> Trace:
        ecg, gap = np.zeros(0, np.int32), np.zeros(0, np.bool_)
        if len(block):
            ecg, gap = self._adapter.process(*self._guard.process(block.astype(np.int32)))
        if not len(ecg):
            return Trace(len(block), np.zeros(0, BEAT_FIELDS), dict.fromkeys(self._names, ecg))

        taps = {"ecg": ecg, **self._detector.process(ecg)}
        decisions = self._gate.process(taps["decision"], ecg) if self._gate else taps["decision"]
        if self._watch:
            signs = self._signs.delay(self._meter.process(ecg, gap))
            decisions = self._watch.process(decisions, signs)
        else:
            decisions = decisions | self._signs.delay(gap) * np.int32(GAP)
        beats = self._reporter.process(decisions)
        return Trace(len(block), beats, {name: taps[name] for name in self._names})

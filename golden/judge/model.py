"""The model of a whole detector that has a judge: from a core's candidates to its marks."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..blocks.network_model import NetworkModel
from ..detector import BEAT, CLASS_SHIFT, CLASSES, DOUBT, GAP, NOISE, Taps
from ..units import Ints
from . import JudgedParams
from .judge import Judge, Verdicts
from .probes import SEARCH
from .scanner import Candidates
from .spec import HOLD, LEARNING_BEATS, V_MARGIN

_N, _S, _V = map(CLASSES.index, "NSV")


class Finder(Protocol):
    """The part of a core that comes before the judge."""

    def process(self, level: Ints) -> tuple[Taps, Candidates]: ...


class JudgedModel:
    def __init__(self, params: JudgedParams) -> None:
        self._params, self._finder = params, params.finder()
        self._judge = Judge(params.judge, params.judge.network.weights())
        self._marks_ahead = np.zeros(2 * SEARCH, np.int32)
        if params.classes:
            classifier = params.judge.classifier
            self._classifier = NetworkModel(classifier.layers, classifier.weights())

    def process(self, level: Ints) -> Taps:
        size = len(level)
        taps, candidates = self._finder.process(level)
        verdicts = self._judge.process(candidates)
        score = np.zeros(size, np.int32)
        score[candidates.places] = verdicts.scores

        # A mark waits the longer, the later in the search the R peak lay.
        marks = np.concatenate([self._marks_ahead, np.zeros(size, np.int32)])
        for kept, mark in (verdicts.beats, self._marks(verdicts)), (verdicts.near_misses, GAP):
            marks[kept["at"] + HOLD + kept["location"]] = mark
        self._marks_ahead = marks[size:]
        return {**taps, "score": score, "mark": marks[:size]}

    def _marks(self, verdicts: Verdicts) -> NDArray[np.int64]:
        beats = verdicts.beats
        noisy = beats["noise"] >= self._params.noisy_score
        marks = BEAT | DOUBT * (beats["score"] < self._params.sure_score) | NOISE * noisy
        if not self._params.classes:
            return marks
        s, v = self._classifier.process(verdicts.class_inputs)[-1].T
        kinds = np.select([v > s + V_MARGIN, s > 0, v == 0], [_V, _S, _N])
        return marks | kinds * (~noisy & (beats["number"] >= LEARNING_BEATS)) << CLASS_SHIFT

"""The model of a whole detector that has a judge: from a core's candidates to its decisions."""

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

    def process(self, ecg: Ints) -> tuple[Taps, Candidates]: ...


class JudgedModel:
    def __init__(self, params: JudgedParams) -> None:
        self._params, self._finder = params, params.finder()
        self._judge = Judge(params.judge, params.judge.network.weights())
        self._decisions_ahead = np.zeros(2 * SEARCH, np.int32)
        if params.classes:
            classifier = params.judge.classifier
            self._classifier = NetworkModel(classifier.layers, classifier.weights())

    def process(self, ecg: Ints) -> Taps:
        size = len(ecg)
        taps, candidates = self._finder.process(ecg)
        verdicts = self._judge.process(candidates)
        score = np.zeros(size, np.int32)
        score[candidates.places] = verdicts.scores

        # A decision waits the longer, the later in the search the R peak lay.
        decisions = np.concatenate([self._decisions_ahead, np.zeros(size, np.int32)])
        for kept, decision in (
            (verdicts.beats, self._decisions(verdicts)),
            (verdicts.near_misses, GAP),
        ):
            decisions[kept["at"] + HOLD + kept["location"]] = decision
        self._decisions_ahead = decisions[size:]
        return {**taps, "score": score, "decision": decisions[:size]}

    def _decisions(self, verdicts: Verdicts) -> NDArray[np.int64]:
        beats = verdicts.beats
        noisy = beats["noise"] >= self._params.noisy_score
        unsure = (beats["score"] < self._params.sure_score) | (beats["rival"] != 0)
        decisions = BEAT | DOUBT * unsure | NOISE * noisy
        if not self._params.classes:
            return decisions
        s, v = self._classifier.process(verdicts.class_inputs)[-1].T
        kinds = np.select([v > s + V_MARGIN, s > 0, v == 0], [_V, _S, _N])
        return decisions | kinds * (~noisy & (beats["number"] >= LEARNING_BEATS)) << CLASS_SHIFT

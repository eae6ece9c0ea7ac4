"""`trigger`'s model: scaler, network, lock-out, vetting and pulse."""

from typing import TYPE_CHECKING

import numpy as np

from ...blocks.heights import HeightGate
from ...blocks.history import History
from ...blocks.network_model import NetworkModel
from ...blocks.scaler import Scaler
from ...blocks.vetting import Vetter, clarity
from ...detector import BEAT, GAP, Taps
from ...units import Ints
from .lock_out import LockOut
from .pulse import Pulser
from .spec import BURIED_NOISINESS, CLEAR_SCORE, FAINT_NOISINESS, FRAME, NETWORK, SURE_SCORE

if TYPE_CHECKING:
    from . import TriggerParams


class TriggerModel:
    def __init__(self, params: "TriggerParams") -> None:
        self._params = params
        self._scaler = Scaler()
        self._network = NetworkModel(NETWORK.layers, NETWORK.weights())
        self._unframed = np.zeros(0, np.int32)
        self._scores = np.zeros((1, 2), np.int32)
        self._was_likely = History(FRAME, np.bool_)
        self._gate = HeightGate(params.awaited_height, 0)
        self._lock_out = LockOut(params.lock_out)
        self._vetter = Vetter(params.vetter)
        self._pulser = Pulser(params.pulse)

    def process(self, ecg: Ints) -> Taps:
        scale, scaled = self._scaler.process(ecg)
        score, noisiness = self._held_scores(scaled).T
        likely, clear = score >= self._params.firing_score, score >= CLEAR_SCORE
        high = likely & (clear | self._was_likely.delay(likely))
        high = self._gate.process(high * np.int32(BEAT), ecg) != 0
        fires, gaps = self._lock_out.process(high, score >= SURE_SCORE)
        faint = ~clear | (noisiness >= FAINT_NOISINESS)
        seen = clarity(faint, noisiness >= BURIED_NOISINESS) * fires
        return {
            "scale": scale,
            "scaled": scaled,
            "score": score,
            "noisiness": noisiness,
            "clarity": seen,
            "trigger": self._pulser.process(fires),
            "decision": self._vetter.process(seen) | (gaps & self._params.vetting) * np.int32(GAP),
        }

    def _held_scores(self, scaled: Ints) -> Ints:
        """A row for each sample, from the last frame that is complete."""
        joined = np.concatenate([self._unframed, scaled])
        complete = np.arange(len(self._unframed) + 1, len(joined) + 1) // FRAME
        framed, self._unframed = np.split(joined, [FRAME * complete[-1]])
        *_, output = self._network.process(framed.reshape(-1, FRAME))
        scores = np.concatenate([self._scores, output.astype(np.int32)])
        self._scores = scores[-1:]
        return scores[complete]

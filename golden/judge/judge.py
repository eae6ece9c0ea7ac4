"""Scores each candidate, keeps the best within a hold time, and learns from the beats it keeps.

Each decision depends on the one before, so this is a plain loop, compiled by Numba.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..blocks.arithmetic import log2, magnitude
from ..blocks.network import BIAS_SHIFT, CLOSE_WIDTH, LARGEST, SUM_SHIFT, Weights
from ..blocks.picker import RIVAL_DISTANCE
from ..units import Ints
from .probes import SEARCH, UNITY
from .scanner import Candidates
from .spec import (
    HOLD,
    INTERVAL_BITS,
    INTERVAL_ORIGIN,
    JUMP_BITS,
    JUMP_WIDTH,
    LEARNING_BEATS,
    LONGEST_PAUSE,
    MEMORY_BITS,
    PULL_BITS,
    JudgeSpec,
    View,
)

# Rows of the tracker's memory. The last three have `MEMORY_BITS` fractional bits.
_PENDING, _LAST, _MEAN, _SPREAD, _TEMPLATE = range(5)

_LEAST_CLOSE = -(1 << (CLOSE_WIDTH - 1))
_NOTHING = -1  # the score while nothing is pending, which even a near miss beats

# The features that measure time, for each count of samples.
_SAMPLES = np.arange(LONGEST_PAUSE + 2 * SEARCH + 1, dtype=np.int32)
_PAUSE = log2(_SAMPLES) - UNITY
_INTERVAL = (log2(_SAMPLES, INTERVAL_BITS) - INTERVAL_ORIGIN).clip(0, LARGEST)
_JUMP = log2(magnitude(_SAMPLES, JUMP_WIDTH), JUMP_BITS)

_FIELDS = ("at", "score", "noise", "location", "negative", "interval", "number", "rival")
KEPT = np.dtype([(name, np.int64) for name in _FIELDS])
"""A candidate that was kept: when it was judged, its two scores, its `R_PEAK`, the samples from the
R peak before to that, how many beats came before it, and whether a candidate that might
have been another beat lost to it."""


class Verdicts(NamedTuple):
    scores: Ints
    """One for each candidate; 0 rejects it."""
    inputs: NDArray[np.int8]
    """What the network saw of each, which is what it is trained on."""
    beats: NDArray[np.void]
    """The candidates whose hold ended in this block."""
    class_inputs: NDArray[np.int8]
    """What the classifier is to see of each of those."""
    near_misses: NDArray[np.void]
    """Candidates that were only just rejected, with no beat within a hold time to explain them."""


class Judge:
    def __init__(self, spec: JudgeSpec, weights: Weights) -> None:
        self._weights = weights
        self._views = np.array(spec.numbered(spec.inputs), np.int32)
        self._class_views = np.array(spec.numbered(spec.class_inputs), np.int32)
        self._memory = np.zeros((5, len(spec.features)), np.int32)
        self._held = np.zeros(2, KEPT)  # the last beat, and the candidate that may be the next
        self._held["at"], self._held["score"] = -LONGEST_PAUSE, _NOTHING

    def process(self, candidates: Candidates) -> Verdicts:
        tables = self._views, self._class_views, self._weights
        verdicts = Verdicts(*_judge(*candidates, *tables, self._memory, self._held))
        self._held["at"] -= candidates.size
        return verdicts


@njit(cache=True)
def _judge(
    size: int,
    places: NDArray[np.intp],
    features: NDArray[np.int8],
    r_peaks: NDArray[np.void],
    context: NDArray[np.int8],
    views: Ints,
    class_views: Ints,
    weights: Weights,
    memory: Ints,
    held: NDArray[np.void],
) -> tuple[Ints, NDArray[np.int8], NDArray[np.void], NDArray[np.int8], NDArray[np.void]]:
    scores = np.zeros(len(places), np.int32)
    inputs = np.zeros((len(places), context.shape[1] + len(views)), np.int8)
    beats = np.zeros(len(places) + 1, held.dtype)
    near_misses = np.zeros(len(beats), held.dtype)
    class_inputs = np.zeros((len(beats), len(class_views)), np.int8)
    values = np.zeros(memory.shape[1], np.int32)
    last, pending, count, missed = held[0], held[1], 0, 0
    for k in range(len(places) + 1):
        now = places[k] if k < len(places) else size
        if pending["at"] + HOLD < now:
            if pending["score"] > 0:
                beats[count] = held[0] = pending
                _view(class_views, memory[_PENDING], memory, class_inputs[count])
                _learn(memory, pending["number"])
                pending["number"] += 1
                count += 1
            elif pending["score"] == 0:
                near_misses[missed] = pending
                missed += 1
            pending["score"] = _NOTHING
        if k == len(places):
            break

        pause, r_peak = min(now - last["at"], LONGEST_PAUSE), r_peaks[k, last["negative"]]
        interval = pause + r_peak["location"] - last["location"]
        change = interval - last["interval"]
        values[0], values[1:-2] = _PAUSE[pause], features[k]
        values[-2] = _INTERVAL[interval]
        values[-1] = ~_JUMP[~change] if change < 0 else _JUMP[change]
        inputs[k, : context.shape[1]] = context[k]
        _view(views, values, memory, inputs[k, context.shape[1] :])
        beat, noise = _infer(weights, inputs[k].astype(np.int32))
        scores[k], close = _limit(beat), beat >= _LEAST_CLOSE
        if pending["score"] == _NOTHING:
            pending["rival"] = False
        elif pending["score"] > 0 and close and now - pending["at"] > RIVAL_DISTANCE:
            pending["rival"] = True
        if close and scores[k] > pending["score"]:
            pending["at"], pending["interval"] = now, interval
            pending["location"], pending["negative"] = r_peak["location"], r_peak["negative"]
            pending["score"], pending["noise"] = scores[k], _limit(noise)
            memory[_PENDING] = values
    return scores, inputs, beats[:count], class_inputs[:count], near_misses[:missed]


@njit(cache=True)
def _view(views: Ints, values: Ints, memory: Ints, inputs: NDArray[np.int8]) -> None:
    for k in range(len(views)):
        feature, view = views[k, 0], views[k, 1]
        value = values[feature]
        if view == View.CHANGE or view == View.DEVIATION:
            value -= memory[_MEAN, feature] >> MEMORY_BITS
        elif view == View.OFFSET or view == View.DISTANCE:
            value -= memory[_TEMPLATE, feature] >> MEMORY_BITS
        elif view == View.STEP:
            value -= memory[_LAST, feature]
        elif view == View.SPREAD:
            value = memory[_SPREAD, feature] >> MEMORY_BITS
        inputs[k] = _size(value) if view == View.DEVIATION or view == View.DISTANCE else value


@njit(cache=True)
def _learn(memory: Ints, number: int) -> None:
    early = memory[_PENDING, 0] < memory[_MEAN, 0] >> MEMORY_BITS
    limit = 1 << (PULL_BITS - 1)
    for feature, value in enumerate(memory[_PENDING]):
        change = value - (memory[_MEAN, feature] >> MEMORY_BITS)
        memory[_LAST, feature] = value
        memory[_MEAN, feature] += change
        memory[_SPREAD, feature] += _size(change) - (memory[_SPREAD, feature] >> MEMORY_BITS)

        pull = value - (memory[_TEMPLATE, feature] >> MEMORY_BITS)
        if number == 0:
            memory[_TEMPLATE, feature] = value << MEMORY_BITS
        elif number < 2 * LEARNING_BEATS:
            memory[_TEMPLATE, feature] += pull
        elif not early:
            memory[_TEMPLATE, feature] += min(max(pull, -limit), limit - 1)


@njit(cache=True)
def _size(change: Any) -> int:
    return min(~change if change < 0 else change, LARGEST)


@njit(cache=True)
def _limit(total: Any) -> int:
    return min(max(total, 0), LARGEST)


@njit(cache=True)
def _infer(weights: Weights, values: Ints) -> Ints:
    """The last layer's outputs, before their limits."""
    for number, layer in enumerate(weights, 1):
        outputs = np.empty(len(layer), np.int32)
        for neuron, row in enumerate(layer):
            total = np.int32(row[0] << BIAS_SHIFT)
            for k in range(len(values)):
                total = np.int32(total + row[k + 1] * values[k])  # 32 bits vectorise well
            total >>= SUM_SHIFT
            outputs[neuron] = _limit(total) if number < len(weights) else total
        values = outputs
    return values

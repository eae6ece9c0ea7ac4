"""Trains a core's judge to tell beats from other candidates, and heavy noise from light."""

import jax
import numpy as np
import optax
from numpy.random import Generator
from numpy.typing import NDArray

from ..golden.blocks.network import Weights
from ..golden.judge import JudgedParams
from ..golden.judge.judge import Judge
from ..golden.judge.scanner import Candidates
from .fit import Learner
from .lessons import Lesson, beat_at

RATE = 0.004
DECAY = 0.01
BATCH = 1024
ROUNDS = 8
MISS_COST = 1.5
"""Against 1 for a false beat, which a better neighbour often displaces anyway."""
HEAVY_NOISE = 0.2
"""The `Lesson.noise` that is as likely as not to be called heavy."""
NOISE_COST = 0.08
NOISE_MARGIN = 2
"""Steps added to the noise score's bias. They are one unit of log-odds, which flags noise about a
fifth quieter than was learnt, as a margin for motion that is unlike any episode's."""


def train(
    params: JudgedParams, lessons: list[Lesson], found: list[Candidates], steps: int, rng: Generator
) -> Weights:
    """The inputs depend on the beats that were kept, so they are made afresh in each round, from
    the network's own decisions. That way it learns to live with its errors."""
    spec = params.judge
    answers = np.concatenate(
        [
            _answers(lesson, candidates.places - params.judging_delay)
            for lesson, candidates in zip(lessons, found, strict=True)
        ]
    )
    scored = np.flatnonzero(answers[:, 1])

    def inputs_with(weights: Weights) -> NDArray[np.int8]:
        return np.concatenate([Judge(spec, weights).process(each).inputs for each in found])

    # Before it has learnt anything, it keeps every candidate that it can.
    inputs = inputs_with(
        tuple(
            np.eye(1, layer.shape[1], dtype=np.int32).repeat(layer.neurons, 0)
            for layer in spec.network.layers
        )
    )
    learner = Learner(
        spec.network.layers,
        _loss,
        rng,
        steps=steps,
        rate=RATE,
        decay=DECAY,
        centre=inputs.mean(axis=0),
    )
    renewals = {steps // 50, *range(steps // ROUNDS, steps, steps // ROUNDS + 1)}
    for step in range(steps):
        if step in renewals:
            inputs = inputs_with(learner.integers())
        batch = scored[rng.integers(len(scored), size=BATCH)]
        learner.step(inputs[batch].T, *answers[batch].T)
    weights = learner.integers()
    weights[-1][1, 0] += NOISE_MARGIN
    return weights


def _answers(lesson: Lesson, times: NDArray[np.intp]) -> NDArray[np.float32]:
    """For each candidate: whether it is a beat, how much that matters, and whether it is noisy."""
    is_beat = beat_at(lesson.beats, times) >= 0
    importance = np.where(is_beat, MISS_COST, 1) * lesson.importance * lesson.scored(times)
    odds = (lesson.noise(times).astype(np.float32) / HEAVY_NOISE) ** 4
    return np.column_stack([is_beat, importance, odds / (1 + odds)]).astype(np.float32)


def _loss(
    log_odds: jax.Array, is_beat: jax.Array, importance: jax.Array, is_noisy: jax.Array
) -> jax.Array:
    beat, noise = log_odds
    wrong = optax.sigmoid_binary_cross_entropy
    return (importance * wrong(beat, is_beat) + NOISE_COST * wrong(noise, is_noisy)).mean()

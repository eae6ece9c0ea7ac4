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
from ..golden.units import Ints
from .episodes import STANDSTILLS
from .episodes.emergencies import race
from .episodes.sources import SIMULATED
from .fit import Learner
from .lessons import NEAR, Lesson, beat_at

RATE = 0.006
DECAY = 0.01
BATCH = 1024
ROUNDS = 5
MISS_COST = 1.5
"""Against 1 for a false beat, which a better neighbour often displaces anyway."""
HEAVY_NOISE = 0.2
"""The `Lesson.noise` that is as likely as not to be called heavy."""
NOISE_COST = 0.08
KEPT_COSTS = (3, 0.6)
"""Of straying from the two scores that it gave before."""
MISLEADING = 4
CERTAINTY = 3.5
"""The log-odds by which a simulator's answers must be right. Its beats are all alike, so a network
that was only fairly sure of one would doubt the whole rhythm."""
NOISE_MARGIN = 2
"""Steps added to the noise score's bias. They are one unit of log-odds, which flags noise about a
fifth quieter than was learnt, as a margin for motion that is unlike any episode's."""


def train(
    params: JudgedParams,
    lessons: list[Lesson],
    found: list[Candidates],
    steps: int,
    rng: Generator,
    start: Weights | None = None,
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
    kept = np.repeat([lesson.kept for lesson in lessons], [len(each.places) for each in found])
    # Even kept lessons skip unscored spans: old answers in flutter would unteach tachycardia.
    counts = answers[:, 1] > 0
    scored = np.zeros(0, np.intp)
    answers[kept, 1::2] = 0
    parts: list[NDArray[np.int8]] = [np.zeros(0, np.int8)] * len(found)

    def inputs_with(weights: Weights) -> NDArray[np.int8]:
        """Also sets `scored` to the candidates that are worth learning from."""
        nonlocal scored
        usable = []
        for k, (lesson, candidates) in enumerate(zip(lessons, found, strict=True)):
            fit = np.ones(len(candidates.places), np.bool_)
            if not (lesson.kept and len(parts[k])):
                scores, parts[k], *_ = Judge(spec, weights).process(candidates)
                if lesson.kinds & STANDSTILLS:
                    fit = _not_yet_misled(lesson, candidates.places - params.judging_delay, scores)
            usable.append(fit)
        scored = np.flatnonzero(np.concatenate(usable) & counts)
        return np.concatenate(parts)

    # Before it has learnt anything, it keeps every candidate that it can.
    inputs = inputs_with(
        start
        or tuple(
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
        start=start and _with_noise_margin(start, -NOISE_MARGIN),
    )
    renewals = {steps // 50, *range(steps // ROUNDS, steps, steps // ROUNDS + 1)}
    for step in range(steps):
        if step in renewals:
            inputs = inputs_with(learner.integers())
        batch = scored[rng.integers(len(scored), size=BATCH)]
        held = np.outer(KEPT_COSTS, kept[batch]).astype(np.float32) if start else None
        learner.step(inputs[batch].T, *answers[batch].T, kept=held)
    return _with_noise_margin(learner.integers(), NOISE_MARGIN)


def _not_yet_misled(lesson: Lesson, times: NDArray[np.intp], scores: Ints) -> NDArray[np.bool_]:
    """Once the tracker has taken a few P waves for beats, the rest look like any small beats.

    A network that was made to reject those would reject every small, smooth QRS complex too.
    """
    false = (scores > 0) & (times > lesson.beats.max(initial=0) + NEAR)
    return np.cumsum(false) <= MISLEADING


def _with_noise_margin(weights: Weights, steps: int) -> Weights:
    last = weights[-1].copy()
    last[1, 0] += steps
    return (*weights[:-1], last)


def _answers(lesson: Lesson, times: NDArray[np.intp]) -> NDArray[np.float32]:
    """For each candidate: whether it is a beat and whether it is noisy, what each counts, and the
    log-odds that it must have to spare."""
    is_beat = beat_at(lesson.beats, times) >= 0
    importance = np.where(is_beat, MISS_COST, 1) * lesson.importance * lesson.scored(times)
    odds = (lesson.noise(times).astype(np.float32) / HEAVY_NOISE) ** 4
    noise_known = (odds > 1) | (not lesson.noisy_source)
    plain = SIMULATED in lesson.kinds and race.__name__ not in lesson.kinds
    margin = plain * CERTAINTY * np.where(is_beat, 1, -0.5)
    answers = is_beat, importance, odds / (1 + odds), noise_known, margin
    return np.column_stack(answers).astype(np.float32)


def _loss(log_odds: jax.Array, *answers: jax.Array) -> jax.Array:
    (beat, noise), (is_beat, importance, is_noisy, noise_known, margin) = log_odds, answers
    wrong = optax.sigmoid_binary_cross_entropy
    noise_cost = NOISE_COST * noise_known
    return (importance * wrong(beat - margin, is_beat) + noise_cost * wrong(noise, is_noisy)).mean()

"""Trains `trigger`'s network to say that a QRS complex is under way, and that noise is heavy."""

from dataclasses import replace

import jax
import numpy as np
import optax
from numpy.random import Generator
from numpy.typing import NDArray

from ..golden.blocks.network import SCORE_PER_LOGIT, Weights
from ..golden.blocks.scaler import Scaler
from ..golden.cores.trigger.spec import EVEN_ODDS, FRAME, NETWORK
from .episodes import LENGTH, WEARABLE, devices, emergencies, hearts, unguarded
from .episodes.sources import SIMULATED
from .frames import fit_frames
from .judge import HEAVY_NOISE
from .lessons import Lesson

RECIPE = replace(
    WEARABLE,
    sources=WEARABLE.sources | {"mitdb": 44, "tele": 4, "bedside": 4, SIMULATED: 14},
    changes=WEARABLE.changes
    | {
        hearts.shrink_qrs: 0.1,
        devices.grasp: 0.03,
        # The start of a P wave or of a smoothed pulse is too like that of a small or narrow beat.
        emergencies.stand_still: 0.005,
        emergencies.pace_behind_a_monitor: 0,
        emergencies.pace: 0.06,
        unguarded.add_spikes: 0.04,
        unguarded.shift_the_baseline: 0.03,
        unguarded.take_a_lead_off: 0.05,
    },
)

EARLIEST, DUE, DONE, LATEST = -13, 1, 17, 50
"""Samples from an R peak. The score must be high from `DUE` to `DONE`. It may be from `EARLIEST`,
and until `LATEST` or half way to the next beat."""
NOISE_COST = 0.02

_ENDS = np.arange(FRAME - 1, LENGTH, FRAME)


def train(lessons: list[Lesson], steps: int, rng: Generator) -> Weights:
    frames = np.array([_frames(lesson) for lesson in lessons])
    answers = np.array([_answers(lesson) for lesson in lessons])
    return fit_frames(NETWORK.layers, _loss, frames, answers, rng, pieces=3, steps=steps)


def _frames(lesson: Lesson) -> NDArray[np.int8]:
    _, scaled = Scaler().process(lesson.ecg)
    return scaled.reshape(-1, FRAME).T.astype(np.int8)


def _answers(lesson: Lesson) -> NDArray[np.float16]:
    """For each frame: whether it is in a beat and whether it is noisy, and what each counts."""
    beats = np.concatenate([[-LENGTH], lesson.beats, [2 * LENGTH]])
    following = np.searchsorted(beats, _ENDS, "right")
    since, until = _ENDS - beats[following - 1], beats[following] - _ENDS
    is_beat = (since < DONE) | (until <= -DUE)
    is_none = (until > -EARLIEST) & (since > np.minimum(LATEST, until))
    importance = (is_beat | is_none) * lesson.scored(_ENDS) * lesson.importance

    odds = (lesson.noise(_ENDS).astype(np.float32) / HEAVY_NOISE) ** 4
    noise_known = (odds > 1) | (not lesson.noisy_source)
    return np.array([is_beat, importance, odds / (1 + odds), noise_known], np.float16)


def _loss(log_odds: jax.Array, *answers: jax.Array) -> jax.Array:
    beat, noise = log_odds - EVEN_ODDS / SCORE_PER_LOGIT
    is_beat, importance, is_noisy, noise_known = answers
    wrong = optax.sigmoid_binary_cross_entropy
    noise_cost = NOISE_COST * noise_known
    return (importance * wrong(beat, is_beat) + noise_cost * wrong(noise, is_noisy)).mean()

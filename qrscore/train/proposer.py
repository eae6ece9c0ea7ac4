"""Trains `convnet`'s convolutional network to give a peak at each beat."""

import jax
import jax.numpy as jnp
import numpy as np
import optax
from numpy.random import Generator
from numpy.typing import NDArray

from ..golden.blocks.network import SCORE_PER_LOGIT, Weights
from ..golden.cores.convnet.finder import Framer
from ..golden.cores.convnet.spec import EVEN_ODDS, FRAME, PROPOSAL_DELAY, PROPOSER
from .episodes import LENGTH, STANDSTILLS
from .frames import fit_frames
from .lessons import Lesson

DIP_COST, DIP_MARGIN = 0.15, 0.2

_EVEN = EVEN_ODDS / SCORE_PER_LOGIT
_ENDS = np.arange(FRAME - 1, LENGTH, FRAME)


def train(lessons: list[Lesson], steps: int, rng: Generator) -> Weights:
    frames = np.array([Framer().process(lesson.ecg)[1].T for lesson in lessons])
    answers = np.array([_answers(lesson) for lesson in lessons])
    return fit_frames(PROPOSER.layers, _loss, frames, answers, rng, pieces=2, steps=steps)


def _answers(lesson: Lesson) -> NDArray[np.float16]:
    """The target for each frame, which is 1 for the three around a beat, and its importance.

    The next frame on each side does not count, since the marks themselves are no more exact.
    """
    times = _ENDS - PROPOSAL_DELAY
    distance = np.abs(times[:, None] - lesson.beats).min(axis=1, initial=LENGTH) / FRAME
    counts = lesson.scored(times) & ((distance < 1.5) | (distance > 2.5))
    if lesson.kinds & STANDSTILLS:  # it cannot know the gain, so P waves are the judge's to reject
        counts &= times < lesson.beats.max(initial=0)
    return np.array([distance < 1.5, counts * lesson.importance], np.float16)


def _loss(log_odds: jax.Array, is_beat: jax.Array, importance: jax.Array) -> jax.Array:
    shifted = log_odds[0] - _EVEN
    wrong = optax.sigmoid_binary_cross_entropy(shifted, is_beat) * importance
    # A dip would make two candidates of one beat, and in a fast rhythm crowd out the next.
    dip = jnp.minimum(shifted[..., :-2], shifted[..., 2:]) - shifted[..., 1:-1]
    inside = is_beat[..., :-2] * is_beat[..., 2:]
    return wrong.mean() + DIP_COST * (jax.nn.relu(dip + DIP_MARGIN) * inside).mean()

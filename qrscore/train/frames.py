"""Trains a convolutional network, which answers once for each frame of an episode."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..golden.blocks.network import Layers, Weights
from .fit import Learner, Loss

RATE = 0.005
DECAY = 0.02
BATCH = 6


def fit_frames(
    layers: Layers,
    loss: Loss,
    frames: NDArray[np.int8],
    answers: NDArray[np.float16],
    rng: Generator,
    *,
    pieces: int,
    steps: int,
) -> Weights:
    """Both arrays run over episodes, then a frame's values, then time.

    Each episode is cut into `pieces`. The network starts cold in each, as it does after a reset.
    """
    learner = Learner(layers, loss, rng, steps=steps, rate=RATE, decay=DECAY)
    length = frames.shape[-1] // pieces
    for _ in range(steps):
        episodes = rng.integers(len(frames), size=BATCH)
        crops = list(zip(episodes, rng.integers(pieces, size=BATCH) * length, strict=True))
        inputs, targets = (
            np.stack([array[k, :, first : first + length] for k, first in crops], axis=1)
            for array in (frames, answers)
        )
        learner.step(inputs, *targets.astype(np.float32))
    return learner.integers()

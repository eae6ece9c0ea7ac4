"""What a core meets if it cannot wait for the guard to take it out."""

import numpy as np
from numpy.random import Generator

from ...golden.units import RATE
from ..corpus import Corpus
from .episode import LENGTH, TIME, Episode, either_sign, log_uniform


def add_spikes(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """One or two wrong samples at a time."""
    for start in rng.integers(LENGTH, size=round(log_uniform(rng, 5, 80))):
        height = episode.size * log_uniform(rng, 0.5, 12) * either_sign(rng)
        episode.noise[start : start + rng.choice((1, 1, 2))] += height


def shift_the_baseline(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """The electrodes' offset jumps, and stays."""
    steps, count = np.zeros(LENGTH), round(log_uniform(rng, 2, 30))
    steps[rng.integers(LENGTH, size=count)] = rng.normal(0, log_uniform(rng, 0.3, 4), count)
    episode.noise += np.cumsum(steps)


def take_a_lead_off(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """A few times over, the signal jumps or glides to a rail, lies there, and jumps back."""
    for start in rng.integers(LENGTH - RATE, size=rng.integers(1, 7)):
        end = min(start + round(RATE * log_uniform(rng, 0.3, 8)), LENGTH)
        rail = log_uniform(rng, 0.3, 12) * either_sign(rng)
        left = np.exp(-(TIME[: end - start] + rng.random()) / log_uniform(rng, 0.05, 2))
        ripple = rng.normal(0, 0.005 * rng.integers(2), end - start)
        episode.heart[start:end] = rail + ripple + left * (episode.heart[start] - rail)
        episode.noise[start:end] = episode.noise[start]
        episode.keep_beats((episode.beats < start) | (episode.beats >= end))
        for beat in episode.beats[np.abs(episode.beats[:, None] - [start, end]).min(axis=1) < 15]:
            episode.unscored[max(beat - 20, 0) : beat + 20] = True

"""What a front end does to the signal, and the mishaps that a core must ride out."""

import numpy as np
from numpy.random import Generator
from scipy import signal as dsp

from ...golden.units import RATE
from ..corpus import Corpus
from .episode import LENGTH, TIME, Episode, drift, either_sign, log_uniform
from .noises import recorded


def narrow_the_band(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """A monitor's or a wearable's filters."""
    band = (log_uniform(rng, 0.3, 4), rng.uniform(22, 60))
    sos = dsp.butter(1, band, "bandpass", fs=RATE, output="sos")
    both = np.array([episode.heart, episode.noise])
    episode.heart, episode.noise = np.asarray(dsp.sosfilt(sos, both - both[:, :1]))


def amplify(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """Either polarity, and a gain near the true one."""
    episode.scale(either_sign(rng) * log_uniform(rng, 0.35, 2.8))


def misjudge_the_gain(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """The QRS complex is tiny, or now and then huge."""
    size = log_uniform(rng, 0.05, 0.3) if rng.random() < 0.8 else log_uniform(rng, 4, 20)
    episode.scale(size / episode.size)


def change_gain(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    factor = log_uniform(rng, 2, 7) ** either_sign(rng)
    episode.scale(np.where(rng.integers(LENGTH) > TIME, 1, max(factor, 0.05 / episode.size)))


def saturate(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """The amplifier runs into its rails, and swallows the beats there."""
    rail = episode.size * log_uniform(rng, 0.6, 3)
    beyond = np.abs(episode.noise) > rail
    episode.noise = (episode.heart + episode.noise).clip(-rail, rail) - episode.heart
    episode.unscored |= beyond


def stop_the_heart(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    start, end = _span(rng, 2, 25)
    line = np.linspace(episode.heart[start], episode.heart[end - 1], end - start)
    episode.heart[start:end] = line + rng.normal(0, log_uniform(rng, 0.002, 0.03), end - start)
    episode.noise[start:end] *= rng.integers(2)
    episode.remove_beats(start, end)


def lose_the_heart(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """The electrodes touch no one, and there is only noise."""
    kind = str(rng.choice(("em", "em", "ma", "bw", "white")))
    noise = rng.normal(0, 1, LENGTH) if kind == "white" else recorded(corpus, kind, rng)
    episode.noise += noise * log_uniform(rng, 0.02, 1.5)
    episode.heart[:], episode.unscored[:] = 0, False
    episode.keep_beats(episode.beats < 0)


def lose_samples(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    start, end = _span(rng, 0.3, 15)
    episode.noise[start:end] = np.nan
    episode.remove_beats(start, end)


def swamp(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """An artefact far above the ECG, after which the core must find its feet again."""
    start, end = _span(rng, 0.05, 5)
    if end - start < RATE:
        episode.noise[start:end] += np.hanning(end - start) * rng.normal(0, 20)
    else:
        episode.noise[start:end] += rng.normal(0, log_uniform(rng, 0.5, 3), end - start)
    episode.unscored[start:end] = True


def grasp(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """Dry electrodes are taken in hand. The amplifier swings from rail to rail, then settles."""
    start, end = _span(rng, 0.3, 4)
    rail = min(episode.size * log_uniform(rng, 3, 30), 12)
    swings = rail * (rng.uniform(1, 6) * drift(rng, log_uniform(rng, 0.03, 0.5))).clip(-1, 1)
    settling = np.exp(-(TIME[end:] - end) / (RATE * log_uniform(rng, 0.1, 1.5)))
    episode.noise[start:end] = swings[start:end] - episode.heart[start:end]
    episode.noise[end:] += swings[end - 1] * settling
    episode.remove_beats(start, end)


def _span(rng: Generator, shortest: float, longest: float) -> tuple[int, int]:
    start = 0 if rng.random() < 0.2 else int(rng.integers(LENGTH - RATE))
    return start, min(start + round(RATE * log_uniform(rng, shortest, longest)), LENGTH)

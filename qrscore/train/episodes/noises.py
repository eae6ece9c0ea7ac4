"""Noise that electrodes and muscles add, each in proportion to the QRS complex."""

import numpy as np
from numpy.random import Generator
from scipy import signal as dsp

from ...golden.units import RATE
from ..corpus import Corpus
from .episode import (
    LENGTH,
    TIME,
    Episode,
    Wave,
    any_start,
    drift,
    either_sign,
    log_uniform,
    stretched,
)


def add_recorded(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """Electrode motion, muscle noise and baseline wander, as recorded for the stress test."""
    size = episode.size
    for kind, odds, loudest in (("em", 0.7, 0.9), ("ma", 0.4, 0.45), ("bw", 0.2, 1.0)):
        if rng.random() < odds:
            level = size * loudest * log_uniform(rng, 0.12, 1.6)
            episode.noise += recorded(corpus, kind, rng) * level * _bursts(rng)
    episode.shaken = True


def recorded(corpus: Corpus, kind: str, rng: Generator) -> Wave:
    """A stretch of one noise record, with an RMS of 1."""
    pieces = corpus.noise(kind)
    lengths = np.array([piece.shape[1] for piece in pieces])
    leads = pieces[rng.choice(len(pieces), p=lengths / lengths.sum())]
    speed = 1 if rng.random() < 0.3 else log_uniform(rng, 0.7, 1.5)
    mix = rng.normal(0, 1, 2) if rng.random() < 0.5 else rng.permutation([either_sign(rng), 0])
    noise = stretched(leads, mix, any_start(leads, speed, rng), speed)
    return (noise[:: 1 if rng.random() < 0.85 else -1] - noise.mean()) / noise.std()


def add_hiss(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    pole = rng.uniform(0, 0.9)
    noise = np.asarray(dsp.lfilter([1], [1, -pole], rng.normal(0, (1 - pole**2) ** 0.5, LENGTH)))
    episode.noise += noise * episode.size * log_uniform(rng, 0.01, 0.3) * _bursts(rng)


def add_pops(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """Electrode pops: as large as a QRS complex or more, but out of step and no two alike."""
    size = episode.size * log_uniform(rng, 0.7, 4)
    for _ in range(round(log_uniform(rng, 1, 30))):
        start = rng.integers(LENGTH)
        after = TIME[: min(LENGTH - start, 4 * RATE)]
        rise, fall = log_uniform(rng, 0.3, 10), log_uniform(rng, 2, 200)
        pop = (1 - np.exp(-after / rise)) * np.exp(-after / fall)
        episode.noise[start : start + len(after)] += size * rng.normal(0, 1) * pop


def add_glitches(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """Wrong samples, as they look once a rate adapter or a filter has smeared them."""
    glitches, count = np.zeros(LENGTH), round(log_uniform(rng, 3, 60))
    glitches[rng.integers(LENGTH, size=count)] = rng.normal(rng.normal(0, 1), 0.5, count)
    smear = np.bartlett(rng.integers(3, 8))
    episode.noise += episode.size * log_uniform(rng, 1, 6) * np.convolve(glitches, smear, "same")


def add_steps(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """Each footfall shakes the electrodes in nearly the same way."""
    hertz = rng.uniform(0.8, 3) * (1 + rng.uniform(0.01, 0.15) * drift(rng, 0.5))
    phase = np.cumsum(hertz) * 2 * np.pi / RATE
    slope, noise = rng.uniform(0.5, 2), np.zeros(LENGTH)
    for harmonic in range(1, 7):
        size = rng.rayleigh() / harmonic**slope * (1 + 0.5 * drift(rng, 0.4))
        noise += size * np.sin(harmonic * phase + rng.uniform(0, 7))
    episode.noise += noise / noise.std() * episode.size * log_uniform(rng, 0.1, 1.5) * _bursts(rng)
    episode.shaken = True


def add_tremor(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """Noise in one band, anywhere from a sway to a shiver."""
    centre, spread = log_uniform(rng, 1, 14), rng.uniform(1.1, 2)
    sos = dsp.butter(2, (centre / spread, centre * spread), "bandpass", fs=RATE, output="sos")
    noise = np.asarray(dsp.sosfilt(sos, rng.normal(0, 1, LENGTH)))
    level = episode.size * log_uniform(rng, 0.06, 0.8) * min(1, 4 / centre)
    episode.noise += noise / noise.std() * level * _bursts(rng)


def add_mains(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    hertz = rng.choice((50, 60)) + rng.normal(0, 0.1)
    hum = np.sin(2 * np.pi * hertz * TIME / RATE + rng.uniform(0, 7))
    episode.noise += episode.size * log_uniform(rng, 0.05, 0.8) * hum


def add_drift(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    phase = 2 * np.pi * log_uniform(rng, 0.05, 0.4) * TIME / RATE + rng.uniform(0, 7)
    episode.noise += log_uniform(rng, 0.3, 3) * dsp.sawtooth(phase, 0.5)


def _bursts(rng: Generator) -> Wave:
    """Noise comes and goes."""
    if rng.random() < 0.5:
        return np.ones(LENGTH)
    knots = np.arange(0, LENGTH + RATE, RATE * log_uniform(rng, 0.4, 12))
    on = rng.random(len(knots)) < rng.uniform(0.2, 0.7)
    gate = on[np.searchsorted(knots, TIME, "right") - 1].astype(np.float64)
    return np.asarray(dsp.lfilter([0.05], [1, -0.95], gate))

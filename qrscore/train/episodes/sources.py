"""Where an episode's heart comes from: a labelled recording, or one of two generators."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ...ecg.synthetic import synthetic
from ...golden.units import RATE
from ..corpus import Corpus, Labelled
from .episode import LENGTH, TIME, Episode, any_start, log_uniform, stretched
from .simulated import simulated

SYNTHETIC, SIMULATED = "synthetic", "simulated"
_NOISY = ("tele", "bedside")


def source(corpus: Corpus, name: str, rng: Generator) -> Episode:
    if name in (SYNTHETIC, SIMULATED):
        return _synthetic(rng) if name == SYNTHETIC else simulated(rng)
    return replace(_excerpt(corpus.records(name), rng), noisy_source=name in _NOISY)


def _irregularity(choice: tuple[Labelled, int]) -> float:
    beats, start = choice[0].beats, choice[1]
    rr = np.diff(beats[slice(*np.searchsorted(beats, [start, start + LENGTH]))])
    return float(np.abs(np.diff(np.log(rr))).mean()) if len(rr) > 1 else 0


def _excerpt(group: list[Labelled], rng: Generator) -> Episode:
    # The least regular of a few draws, since odd beats are rare and come out of step.
    speed = 1 if rng.random() < 0.4 else log_uniform(rng, 0.7, 1.4)
    records = [group[k] for k in rng.integers(len(group), size=rng.choice((1, 3)))]
    record, start = max(((r, any_start(r.leads, speed, rng)) for r in records), key=_irregularity)

    # A mix of two leads is the view along another axis of the heart.
    mix = np.zeros(len(record.leads))
    first = 0 if len(mix) == 2 and rng.random() < 0.6 else rng.integers(len(mix))
    if rng.random() < 0.4:
        mix[rng.integers(len(mix))] = rng.normal(0, 0.7)
    mix[first] = 1

    heart = stretched(record.leads, mix, start, speed)
    beats = np.rint((record.beats - start) / speed).astype(np.int64)
    episode = Episode(heart - heart.mean(), beats, record.classes)
    episode.keep_beats((beats >= 0) & (beats < LENGTH))
    place = TIME * speed + start
    for onset, end in record.unscored:
        episode.unscored |= (place >= onset) & (place <= end)
    return episode


def _synthetic(rng: Generator) -> Episode:
    """Covers the rates and the tall T waves that the recordings lack."""
    recording, beats = synthetic(
        LENGTH / RATE + 2,
        bpm=log_uniform(rng, 25, 250),
        seed=int(rng.integers(1 << 30)) + 1000,  # the tests use small seeds
        ectopic=rng.choice((0, 0.1, 0.3)),
        noise_mv=log_uniform(rng, 0.001, 0.04),
        t_height=rng.uniform(-0.6, 1.4),
        variability=log_uniform(rng, 0.01, 0.25),
    )
    start = int(rng.integers(2 * RATE))
    beats = beats[(beats >= start) & (beats < start + LENGTH)] - start
    heart = recording.millivolts[start : start + LENGTH].astype(np.float64)
    return Episode(heart, beats, np.full(len(beats), "Q"))

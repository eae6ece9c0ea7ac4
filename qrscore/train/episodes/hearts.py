"""Changes that make an episode look like another patient's."""

from itertools import pairwise

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import signal as dsp

from ...golden.units import RATE
from ..corpus import Corpus
from .episode import LENGTH, TIME, Episode, Wave, drift, either_sign, log_uniform
from .sources import source

_BEFORE, _AFTER = 50, 160  # samples around an R peak that make up a beat, with its T wave


def raise_t_waves(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    rr = np.median(np.diff(episode.beats)) / RATE if len(episode.beats) > 1 else 1
    scale = RATE * min(rr, 1.4) ** 0.5
    height = episode.size * rng.uniform(0.3, 1.2) * either_sign(rng)
    centres = episode.beats + scale * rng.uniform(0.22, 0.36)
    episode.add_wave(centres, scale * rng.uniform(0.028, 0.06), height)


def raise_p_waves(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    height = episode.size * rng.uniform(0.1, 0.4) * either_sign(rng)
    centres = episode.beats - RATE * rng.uniform(0.13, 0.28)
    episode.add_wave(centres, RATE * rng.uniform(0.014, 0.028), height)


def widen(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """A slurred second deflection, as in bundle branch block, and perhaps a pacing spike."""
    chosen = rng.random(len(episode.beats)) < rng.choice((0.3, 1))
    size, beats = episode.size, episode.beats[chosen]
    height = size * rng.normal(0, 0.7)
    episode.add_wave(beats + rng.uniform(6, 24), rng.uniform(5, 12), height)
    episode.add_wave(
        beats + rng.uniform(80, 120), rng.uniform(16, 26), -height * rng.uniform(0, 0.7)
    )
    if rng.random() < 0.5:
        episode.add_wave(beats - rng.uniform(8, 28), rng.uniform(0.5, 1.3), size * rng.normal(0, 1))


def sharpen(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """Narrow QRS complexes. A network that saw none would take them all for pacing pulses."""
    reach, times = 30, TIME.astype(np.float64)
    offsets = np.arange(-reach, reach + 1)
    haste = rng.uniform(0.2, 0.9) * np.sin(np.pi * offsets / reach) * reach / np.pi
    for beat in episode.beats:
        times[(beat + offsets).clip(0, LENGTH - 1)] += haste
    episode.heart = np.interp(times, TIME, episode.heart)


def shrink_qrs(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """A lead across the heart's axis: small QRS complexes, and P and T waves as large as ever."""
    left, reach = log_uniform(rng, 0.12, 0.6), int(rng.integers(26, 36))
    taper = dsp.windows.tukey(2 * reach + 1, 0.3)
    usual = (episode.classes != "V") & (episode.beats >= reach) & (episode.beats < LENGTH - reach)
    for beat in episode.beats[usual]:
        span = episode.heart[beat - reach : beat + reach + 1]
        span -= (1 - left) * taper * off_the_chord(span)


def breathe(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """The size of the beats swings as the heart turns in the chest."""
    episode.heart *= np.exp(rng.uniform(0.1, 0.45) * drift(rng, log_uniform(rng, 0.7, 4)))


def fibrillate(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """The waves of atrial flutter or fibrillation, which run on through the beats."""
    hertz = rng.uniform(3, 8) * (1 + rng.uniform(0, 0.2) * drift(rng, 0.3))
    phase = np.cumsum(hertz) * 2 * np.pi / RATE
    waves = np.sin(phase) + rng.uniform(0, 0.4) * np.sin(2 * phase + rng.uniform(0, 7))
    episode.heart += episode.size * log_uniform(rng, 0.05, 0.5) * waves * (1 + 0.2 * drift(rng, 1))


def hurry_beats(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """Beats of the usual shape come early, as atrial ones do: part of the rest before each goes."""
    kept, odds = np.ones(LENGTH, np.bool_), rng.uniform(0.1, 0.7)
    for before, beat in pairwise(episode.beats):
        start, end = before + int(rng.uniform(0.26, 0.55) * RATE), beat - 30
        if start < end and rng.random() < odds:
            kept[start:end] = False
    lost = (0, LENGTH - int(kept.sum()))
    joined = np.cumsum(np.diff(episode.heart, prepend=0)[kept])
    episode.heart = np.pad(dsp.detrend(joined), lost, "edge")
    episode.unscored = np.pad(episode.unscored[kept], lost, constant_values=True)
    episode.beats = np.cumsum(kept)[episode.beats] - 1


def block_beats(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """Heart block: the P wave stays, and the QRS complex and T wave go."""
    _drop(episode, rng.random(len(episode.beats)) < rng.uniform(0.03, 0.4), rng)


def graft_beats(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """Ectopic beats of a new shape: another patient's, early, in place of some of this one's."""
    chosen = rng.random(len(episode.beats)) < rng.uniform(0.03, 0.4)
    _graft(episode, chosen, log_uniform(rng, 0.4, 1.8), corpus, rng)


def graft_bigeminy(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """Every second or third beat is ectopic, and dwarfs the others."""
    chosen = np.arange(len(episode.beats)) % rng.choice((2, 2, 3, 4)) == 1
    _graft(episode, chosen, log_uniform(rng, 1.5, 12), corpus, rng)


def run_fast(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """A run of ventricular tachycardia, made of another patient's ectopic beats."""
    shapes = _ectopic_shapes(corpus, rng)
    if not shapes:
        return
    rr = RATE * 60 / rng.uniform(140, 280)
    steps = rr * np.exp(rng.normal(0, rng.uniform(0.01, 0.08), round(log_uniform(rng, 4, 100))))
    places = (rng.integers(_BEFORE + RATE, LENGTH - 4 * RATE) + np.cumsum(steps)).astype(np.int64)
    places = places[places < LENGTH - _AFTER]
    start, end = places[0] - 2 * _BEFORE, places[-1] + _AFTER
    height = episode.size * log_uniform(rng, 0.5, 2.5) * either_sign(rng)

    # At such rates the T wave comes sooner.
    offsets = np.arange(-_BEFORE, _AFTER)
    haste = rng.uniform(1, 200 / rr)
    shape = np.interp(
        np.where(offsets > 20, 20 + (offsets - 20) * haste, offsets), offsets, shapes[0]
    )
    episode.heart[start:end] -= off_the_chord(episode.heart[start:end])
    for place in places:
        episode.heart[place - _BEFORE : place + _AFTER] += height * rng.normal(1, 0.1) * shape
    episode.remove_beats(start, end)
    episode.add_beats(places, "V")


def off_the_chord(span: Wave) -> Wave:
    """The span less the straight line between its ends, so that it can be set in elsewhere."""
    return span - np.linspace(span[0], span[-1], len(span))


def _drop(episode: Episode, chosen: NDArray[np.bool_], rng: Generator) -> NDArray[np.int64]:
    """Wipes out those of the chosen beats that have room around them, and says where they were."""
    beats = episode.beats
    dropped = chosen & (np.diff(beats, append=0) > 220) & (np.diff(beats, prepend=0) > 190)
    for beat in beats[dropped]:
        span = episode.heart[beat - 28 : beat + _AFTER]
        span += rng.normal(0, 0.005, len(span)) - off_the_chord(span)
    episode.keep_beats(~dropped)
    return beats[dropped]


def _ectopic_shapes(corpus: Corpus, rng: Generator) -> list[Wave]:
    """Up to three ventricular beats of one patient, in units of that patient's usual beat."""
    for _ in range(4):
        donor = source(corpus, str(rng.choice(("mitdb", "svdb"))), rng)
        beats = donor.beats
        roomy = (np.diff(beats, prepend=0) > 130) & (np.diff(beats, append=0) > 190)
        if len(found := beats[roomy & (donor.classes == "V")]):
            spans = (donor.heart[at - _BEFORE : at + _AFTER] for at in rng.choice(found, 3))
            return [off_the_chord(span) / donor.size for span in spans]
    return []


def _graft(
    episode: Episode, chosen: NDArray[np.bool_], size: float, corpus: Corpus, rng: Generator
) -> None:
    if not (shapes := _ectopic_shapes(corpus, rng)):
        return
    height = episode.size * size * either_sign(rng)
    places = _drop(episode, chosen, rng) - rng.integers(0, 70)
    for place in places:
        episode.heart[place - _BEFORE : place + _AFTER] += height * shapes[rng.integers(3)]
    episode.add_beats(places, "V")

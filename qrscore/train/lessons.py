"""Episodes as a detector gets them, from behind the guard, with the answers that it should give."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import ndimage
from scipy import signal as dsp

from ..golden.blocks.guard import Guard, GuardSpec
from ..golden.units import RATE, Ints
from ..hdl.registry import parameters
from .corpus import Corpus
from .episodes import LENGTH, Episode, Recipe

NEAR = 44
"""Samples from a true beat within which the nearest candidate is that beat."""
CLOSE = 20
"""Within so many, any candidate is. The hold time keeps only one of them."""

_GUARD = parameters("multiband").guard
_STRIDE = 8  # slow signals are kept for one sample in so many
_QRS_BAND = dsp.butter(2, (5, 25), "bandpass", fs=RATE, output="sos")


@dataclass(frozen=True)
class Lesson:
    """Times count the detector's input samples."""

    stored_ecg: NDArray[np.int16]
    beats: NDArray[np.int64]
    stored_scored: NDArray[np.bool_]
    stored_noise: NDArray[np.float16]
    importance: float
    noisy_source: bool
    """If so, there may be more noise than `noise` says."""
    delay: int
    """By which the guard has delayed the episode."""
    kinds: frozenset[str] = frozenset()
    """The names of the episode's source and changes."""
    kept: bool = False
    """A judge that goes on from its weights is to answer it as before, and not learn from it."""

    @property
    def ecg(self) -> Ints:
        return self.stored_ecg.astype(np.int32)

    def scored(self, times: NDArray) -> NDArray[np.bool_]:
        return self.stored_scored[self._slow(times)]

    def noise(self, times: NDArray) -> NDArray[np.float16]:
        """The RMS of the added noise over the peak of a QRS complex, both in the QRS band."""
        return self.stored_noise[self._slow(times)]

    def _slow(self, times: NDArray) -> NDArray[np.intp]:
        return (times - self.delay).clip(0, LENGTH - 1) // _STRIDE


def beat_at(beats: NDArray[np.int64], times: NDArray) -> NDArray[np.intp]:
    """For candidates at these times, the number of the beat that each is, or -1."""
    numbers = np.full(len(times), -1)
    if len(times) and len(beats):
        distance = np.abs(beats[:, None] - times)
        found = np.flatnonzero(distance.min(axis=1) <= NEAR)
        numbers[distance.argmin(axis=1)[found]] = found
        beat, candidate = np.nonzero(distance <= CLOSE)
        numbers[candidate] = beat
    return numbers


def lessons(
    recipe: Recipe, corpus: Corpus, count: int, rng: Generator, guard: GuardSpec = _GUARD
) -> list[Lesson]:
    return [_lesson(recipe.draw(corpus, rng), recipe, guard) for _ in range(count)]


def _lesson(episode: Episode, recipe: Recipe, guard: GuardSpec) -> Lesson:
    ecg, _ = Guard(guard).process(episode.samples())
    return Lesson(
        ecg.astype(np.int16),
        episode.beats + guard.delay,
        ~episode.unscored[::_STRIDE],
        _noise_ratio(episode).clip(0, 100).astype(np.float16),
        recipe.shaken_importance if episode.shaken else 1,
        episode.noisy_source,
        guard.delay,
        frozenset(episode.kinds),
    )


def _noise_ratio(episode: Episode) -> NDArray[np.float64]:
    if not len(episode.beats):
        return np.full(LENGTH // _STRIDE, np.inf)
    heart, noise = np.asarray(dsp.sosfilt(_QRS_BAND, [episode.heart, np.nan_to_num(episode.noise)]))
    peaks = np.abs(heart[(episode.beats[:, None] + np.arange(-15, 30)).clip(0, LENGTH - 1)])
    typical = ndimage.median_filter(peaks.max(axis=1), 7, mode="mirror")
    qrs = np.interp(np.arange(0, LENGTH, _STRIDE), episode.beats, typical)
    # The power is averaged from 1.4 s before each time to 0.4 s after it, as the judge sees it.
    power = np.square(noise).reshape(-1, _STRIDE).mean(axis=1)
    return np.sqrt(np.abs(ndimage.uniform_filter1d(power, 81, origin=22))) / (qrs + 1e-6)

"""Hearts as an ECG simulator draws them: plain shapes in a steady rhythm, with next to no noise.

The ranges are wider than those of any standard's tests, so that a network learns the kind.
"""

from functools import partial

import numpy as np
from numpy.random import Generator

from ...ecg.simulator import Outline, Sketch, Values, half_sine, raised_cosine
from ...golden.units import RATE
from .episode import LENGTH, Episode, Wave, either_sign, log_uniform

STOPPED = "stopped"

_SECONDS = LENGTH / RATE
_FINE_RATE = 6 * RATE


def sketch() -> Sketch:
    return Sketch(_SECONDS, RATE, _FINE_RATE)


def recorded(drawn: Sketch, cutoff: float, rng: Generator) -> Wave:
    return drawn.recorded(cutoff, int(rng.integers(1, 5)))


def simulated(rng: Generator) -> Episode:
    drawn, stops = sketch(), rng.random() < 0.25
    fast = not stops and rng.random() < 0.35
    bpm = rng.uniform(170, 370) if fast else log_uniform(rng, 25, 140 if stops else 200)
    slow = not stops and rng.random() < 0.25  # slow rhythms have few beats to learn from
    bpm = rng.uniform(25, 45) if slow else bpm
    atrial = _rhythm(bpm, rng)
    beats = atrial[atrial < rng.uniform(4, 30)] if stops else atrial
    rr = float(np.diff(atrial).min())

    width = min(rng.uniform(0.03, 0.135), 0.6 * rr)
    height = log_uniform(rng, 0.45, 3) if stops else log_uniform(rng, 0.1, 8)
    if slow and rng.random() < 0.6:  # the gain rises between beats, so large ones overload it
        height = rng.uniform(2, 7)
    sign = either_sign(rng)
    drawn.waves(beats, width, sign * height, _qrs_outline(rng))
    if rng.random() < 0.6:
        haste = min(rr / 0.75, 1.3) ** 0.6
        t_width, t_end = haste * rng.uniform(0.13, 0.24), haste * rng.uniform(0.27, 0.38)
        tall = rr > 0.45 and rng.random() < 0.5
        t_height = height * rng.uniform(0.1, 1.5 if tall else 0.4)
        t_sign = sign if rng.random() < 0.8 else -sign
        drawn.waves(beats + t_end - t_width / 2, t_width, t_sign * t_height, _round_outline(rng))
    if stops or (rr > 0.4 and rng.random() < 0.4):
        p_height = sign * min(rng.uniform(0.05, 0.25), 0.45 * height)
        p_wave = rng.uniform(0.055, 0.14), p_height, _round_outline(rng)
        drawn.waves(atrial - rng.uniform(0.11, 0.22), *p_wave)

    heart = recorded(drawn, log_uniform(rng, 40, 200), rng)
    places = np.rint(beats * RATE).astype(np.int64) + 1  # the front end delays it
    episode = Episode(heart, places, np.full(len(beats), "Q"))
    episode.kinds |= {STOPPED} if stops else set()
    episode.keep_beats(places < LENGTH)
    episode.noise += rng.normal(0, log_uniform(rng, 0.001, 0.015) * rng.integers(2), LENGTH)
    return episode


def _rhythm(bpm: float, rng: Generator) -> Values:
    """Steady, or with one step to another rate."""
    times = np.arange(rng.uniform(0.1, 1.5), _SECONDS, 60 / bpm)
    if rng.random() < 0.2:
        last = times[rng.integers(2, len(times))]
        rr = 60 / np.clip(bpm * log_uniform(rng, 0.35, 2.8), 25, 300)
        times = np.concatenate([times[times < last], np.arange(last, _SECONDS, rr)])
    return times


def _qrs_outline(rng: Generator) -> Outline:
    """Straight lines, with or without a Q and an S wave, or now and then a rounded bump."""
    if rng.random() < 0.15:
        return _round_outline(rng)
    q, s = rng.uniform(0, 0.2) * rng.integers(2), rng.uniform(0, 0.35) * (rng.random() < 0.8)
    corners = 0, q * rng.uniform(0.5, 1.2), rng.uniform(0.4, 0.55), 1 - s * rng.uniform(0.3, 0.9), 1
    return partial(np.interp, xp=corners, fp=(0, -q, 1, -s, 0))


def _round_outline(rng: Generator) -> Outline:
    def bell(phase: Values) -> Values:
        return raised_cosine(phase) ** 1.4

    def tent(phase: Values) -> Values:
        return 1 - np.abs(2 * phase - 1)

    return (half_sine, half_sine, raised_cosine, raised_cosine, bell, tent)[rng.integers(6)]

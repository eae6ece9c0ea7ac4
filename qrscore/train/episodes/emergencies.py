"""Hearts that race, stand still or are paced, which the databases hardly have."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import signal as dsp

from ...golden.units import RATE
from ..corpus import Corpus
from .episode import LENGTH, Episode, Wave, drift, either_sign, log_uniform
from .hearts import off_the_chord
from .simulated import recorded, sketch

_P_WAVE = slice(-105, -26)  # samples from the R peak


def race(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """Ventricular tachycardia that is almost a sine. Each beat lies on the sharper extreme."""
    start = 0 if rng.random() < 0.15 else int(rng.integers(LENGTH - 8 * RATE))
    end = LENGTH if rng.random() < 0.7 else int(rng.integers(start + 4 * RATE, LENGTH))
    hertz = rng.uniform(130, 270) / 60 * (1 + rng.uniform(0, 0.05) * drift(rng, 0.3))
    phase = (np.cumsum(hertz) * 2 * np.pi / RATE + rng.uniform(0, 7))[start:end]

    harmonics = np.arange(1, 10)[:, None]
    sizes = rng.uniform(0, 1.8) * rng.rayleigh(size=(9, 1)) / harmonics**2
    shifts = rng.uniform(0, 7, (9, 1))
    sizes[:3, 0] = 1, rng.uniform(0.08, 0.4), rng.uniform(-0.08, 0.14)
    shifts[:3, 0] = 0, rng.uniform(-1, 1), rng.uniform(-1, 1)
    turn = np.linspace(-np.pi, np.pi, 200)
    cycle = (sizes * np.cos(harmonics * turn + shifts)).sum(axis=0)
    wave = np.interp(phase, turn, cycle, period=2 * np.pi)
    wave *= 1 + rng.uniform(0, 0.15) * drift(rng, 0.3)[start:end]
    wave += rng.uniform(0, 0.15) * drift(rng, 0.4)[start:end]
    wave += rng.normal(0, log_uniform(rng, 0.002, 0.03), len(wave))

    height = episode.size * log_uniform(rng, 0.2, 2.5) * either_sign(rng)
    episode.heart[start:end] = episode.heart[start] + height * off_the_chord(wave)
    episode.heart[end:] += episode.heart[end - 1] - episode.heart[min(end, LENGTH - 1)]
    episode.unscored[start:end] = False
    episode.remove_beats(start, end)
    crests = np.flatnonzero(np.diff((phase - turn[cycle.argmax()]) // (2 * np.pi)))
    episode.add_beats(start + crests, "V")


def stand_still(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """The ventricles stop, and the P waves go on just as they were."""
    beats = episode.beats
    roomy = beats[(np.diff(beats, prepend=0) > 230) & (episode.classes != "V")]
    if len(roomy) < 20 or episode.noisy_source:
        return
    if rng.random() < 0.5:
        height = episode.size * rng.uniform(0.05, 0.22) * either_sign(rng)
        episode.add_wave(
            beats - RATE * rng.uniform(0.14, 0.2), RATE * rng.uniform(0.014, 0.026), height
        )
    start = int(rng.choice(roomy[4:-6])) + _P_WAVE.start
    end = (
        LENGTH
        if rng.random() < 0.7
        else int(rng.choice(roomy[roomy > start + 200])) + _P_WAVE.start
    )

    line = np.linspace(episode.heart[start], episode.heart[end - 1], end - start)
    line += rng.normal(0, log_uniform(rng, 0.001, 0.012), len(line))
    largest = 0.3 * episode.size  # anything larger is an artefact or an ectopic beat
    taper = dsp.windows.tukey(_P_WAVE.stop - _P_WAVE.start, 0.3)
    for beat in roomy[(roomy > start) & (roomy < end)]:
        p_wave = taper * off_the_chord(episode.heart[beat + _P_WAVE.start : beat + _P_WAVE.stop])
        if beat + _P_WAVE.start >= start and np.ptp(p_wave) < largest:
            line[beat + _P_WAVE.start - start :][: len(p_wave)] += p_wave
    episode.heart[start:end] = line
    episode.remove_beats(start, end)


def pace(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """Pacing pulses of any size behind a wide-band front end, with a heartbeat or with none."""
    height = log_uniform(rng, 1.5, 5 if rng.random() < 0.4 else 900) * either_sign(rng)
    width, starts = log_uniform(rng, 0.08, 2.4) / 1000, _pacing_times(episode, rng)
    drawn = sketch()
    drawn.pulses(starts, width, height)
    if rng.random() < 0.3:
        tail = np.clip(-height * log_uniform(rng, 0.02, 0.3), -2.5, 2.5)
        drawn.tails(starts + width, log_uniform(rng, 0.003, 0.12), tail)
    if rng.random() < 0.4:
        start = 0 if rng.random() < 0.6 else int(rng.integers(LENGTH // 2))
        episode.heart[start:] = episode.heart[start]
        episode.remove_beats(start, LENGTH)
    episode.heart += recorded(drawn, log_uniform(rng, 60, 200), rng)


def pace_behind_a_monitor(episode: Episode, corpus: Corpus, rng: Generator) -> None:
    """Pulses that a monitor's filters have smoothed until they are like narrow QRS complexes."""
    starts, drawn = _pacing_times(episode, rng), sketch()
    drawn.pulses(starts, 0.001, 1)
    decay = log_uniform(rng, 0.004, 0.05)
    drawn.tails(starts + 0.001, decay, -rng.uniform(0, 1.5) * 0.001 / decay)
    pulses: Wave = drawn.recorded(rng.uniform(35, 70), int(rng.integers(2, 7)))
    height = episode.size * log_uniform(rng, 0.3, 3) * either_sign(rng)
    episode.heart += pulses * height / (np.ptp(pulses) + 1e-9)


def _pacing_times(episode: Episode, rng: Generator) -> NDArray[np.float64]:
    """In seconds: before the P wave, before the QRS complex, both, or out of step."""
    beats = episode.beats / RATE
    if rng.random() < 0.25 or len(beats) < 2 or np.median(np.diff(beats)) < 0.45:
        return np.arange(rng.uniform(0, 1), LENGTH / RATE, 60 / rng.uniform(45, 130))
    atrial, ventricular = rng.uniform(0.13, 0.36), rng.uniform(0.03, 0.11)
    leads = ([atrial], [atrial], [ventricular], [atrial, ventricular])[rng.integers(4)]
    paced = beats[rng.random(len(beats)) < rng.choice((1, 1, 0.6))]
    return np.subtract.outer(paced, leads).ravel()

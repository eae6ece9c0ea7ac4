"""A seeded ECG with known R positions: each wave of each beat is a Gaussian."""

import numpy as np
from numpy.typing import NDArray

from ..support.errors import InputError
from .recording import Recording

R_MV = 1.2

# A wave is (seconds from the R peak, standard deviation in seconds, height relative to R).
_Wave = tuple[float, float, float]

_PREMATURITY = 0.3  # an ectopic beat comes this share of an interval early
_SHORTEST_COUPLING_S = 0.3
_BREATH_HZ = 0.25


def synthetic(
    seconds: float = 60,
    *,
    rate: float = 360,
    bpm: float = 72,
    seed: int = 0,
    ectopic: float = 0.05,
    noise_mv: float = 0.02,
    wander_mv: float = 0.1,
    t_height: float = 0.25,
    variability: float = 0.04,
) -> tuple[Recording, NDArray[np.int64]]:
    """A recording, and the sample of each R peak in it.

    `ectopic` is the share of beats that are wide and premature, `noise_mv` the RMS of white
    noise, `wander_mv` the peak of baseline wander, `t_height` the T wave's height relative to R,
    and `variability` the RR interval's standard deviation relative to its mean. Beats depend on
    neither `rate` nor the noise.
    """
    if not all(0 < value < np.inf for value in (seconds, rate, bpm)):
        raise InputError(f"seconds, rate and bpm must be above 0, not {seconds}, {rate} and {bpm}")
    rhythm, noise = np.random.default_rng(seed).spawn(2)
    time = np.arange(round(seconds * rate)) / rate
    rr = 60 / bpm
    peaks, is_ectopic = _rhythm(rhythm, seconds, rr, ectopic, variability)

    signal = noise_mv * noise.standard_normal(len(time))
    signal += wander_mv * (0.6 * _breath(time) + 0.4 * np.sin(2 * np.pi * 0.07 * time + 1))
    normal, wide = _normal_waves(rr, t_height), _ectopic_waves(rr)
    for peak, early in zip(peaks, is_ectopic, strict=True):
        height = R_MV * (1 + 0.05 * _breath(peak))
        for delay, width, share in wide if early else normal:
            centre = peak + delay
            span = slice(*np.searchsorted(time, [centre - 5 * width, centre + 5 * width]))
            signal[span] += height * share * np.exp(-0.5 * ((time[span] - centre) / width) ** 2)

    recording = Recording("synthetic", float(rate), signal.astype(np.float32), "II")
    return recording, np.rint(peaks * rate).astype(np.int64)


def _rhythm(
    random: np.random.Generator, seconds: float, rr: float, ectopic: float, variability: float
) -> tuple[NDArray[np.float64], list[bool]]:
    """The time of each R peak, and which are ectopic."""
    peaks, is_ectopic = [], []
    sinus = 0.5
    while sinus < seconds - 0.15:
        # An ectopic beat follows a normal one and leaves the sinus clock alone, so a
        # compensatory pause comes after it.
        early = bool(peaks) and not is_ectopic[-1] and random.random() * (1 - ectopic) < ectopic
        advance = np.clip(rr - _SHORTEST_COUPLING_S, 0, _PREMATURITY * rr)
        peaks.append(sinus - advance * early)
        is_ectopic.append(early)
        swing = _breath(sinus) + np.sqrt(0.5) * np.clip(random.standard_normal(), -2.5, 2.5)
        sinus += rr * max(0.5, 1 + variability * swing)
    return np.array(peaks), is_ectopic


def _normal_waves(rr: float, t_height: float) -> list[_Wave]:
    scale = _bazett(rr)
    return [
        (-0.17 * min(scale, 1), 0.024 * min(scale, 1), 0.11),  # P
        (-0.027, 0.007, -0.10),  # Q
        (0.0, 0.010, 1.0),  # R
        (0.028, 0.008, -0.22),  # S
        (0.27 * scale, 0.050 * scale, t_height),  # T
    ]


def _ectopic_waves(rr: float) -> list[_Wave]:
    """No P wave, a wide QRS complex, and a T wave that points the other way."""
    scale = _bazett(rr)
    return [(0.0, 0.021, 1.3), (0.062, 0.020, -0.4), (0.29 * scale, 0.060 * scale, -0.35)]


def _bazett(rr: float) -> float:
    """The QT interval goes as the square root of RR, and levels off at slow rates."""
    return min(rr, 1.5) ** 0.5


def _breath(time: float | NDArray[np.float64]) -> NDArray[np.float64]:
    return np.sin(2 * np.pi * _BREATH_HZ * time)

"""Signals as an ECG simulator plays them, and as a front end then records them.

A pacing pulse is shorter than a sample, so its recorded height depends on where it falls between
two samples. Everything is therefore drawn on a fine grid, passed through the front end's low-pass,
and only then sampled.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import signal as dsp

Values = NDArray[np.float64]
Outline = Callable[[Values], Values]
"""A wave of unit height, as a function of the way through it, from 0 to 1."""

FINE_RATE = 10_000
_TAIL_TIME_CONSTANTS = 9


def triangle(phase: Values, undershoot: float = 0.1) -> Values:
    """A QRS complex that is one unit from its tip to the bottom of its undershoot."""
    return np.interp(phase, (0, 0.45, 0.92, 1), (0, 1 - undershoot, -undershoot, 0))


def half_sine(phase: Values) -> Values:
    return np.sin(np.pi * phase)


def raised_cosine(phase: Values) -> Values:
    return np.sin(np.pi * phase) ** 2


class Sketch:
    """The voltage at the electrodes. Times are in seconds, and heights in millivolts."""

    def __init__(self, seconds: float, rate: int, fine_rate: int = FINE_RATE) -> None:
        self._points = math.ceil(fine_rate / rate)  # for each sample
        self._fine_rate = rate * self._points
        self._voltage = np.zeros(round(seconds * rate) * self._points)

    def waves(self, centres: ArrayLike, width: float, height: float, outline: Outline) -> None:
        phase = np.linspace(0, 1, round(width * self._fine_rate) + 1)
        self._stamp(np.asarray(centres) - width / 2, height * outline(phase))

    def pulses(self, starts: ArrayLike, width: float, height: float) -> None:
        """Rectangular pacing pulses. They keep their area, however few points they span."""
        points = max(round(width * self._fine_rate), 1)
        self._stamp(starts, np.full(points, height * width * self._fine_rate / points))

    def tails(self, starts: ArrayLike, time_constant: float, height: float) -> None:
        """The overshoot as a pacemaker's capacitor recharges: a step, and an exponential decay."""
        points = time_constant * self._fine_rate
        self._stamp(starts, height * np.exp(-np.arange(_TAIL_TIME_CONSTANTS * points) / points))

    def add(self, voltage_at: Callable[[Values], Values]) -> None:
        """Adds any function of time, such as drift or hum."""
        self._voltage += voltage_at(np.arange(len(self._voltage)) / self._fine_rate)

    def recorded(self, cutoff: float = 150, order: int = 2) -> Values:
        """The samples from behind a Butterworth low-pass."""
        sos = dsp.butter(order, cutoff, fs=self._fine_rate, output="sos")
        # The offset keeps a flat line out of the subnormal floats, which are very slow.
        settled = dsp.sosfilt_zi(sos) * (self._voltage[0] + 1)
        return dsp.sosfilt(sos, self._voltage + 1, zi=settled)[0][:: self._points] - 1

    def _stamp(self, starts: ArrayLike, shape: Values) -> None:
        for start in np.rint(np.asarray(starts) * self._fine_rate).astype(int).tolist():
            span = self._voltage[max(start, 0) : max(start + len(shape), 0)]
            span += shape[max(-start, 0) :][: len(span)]

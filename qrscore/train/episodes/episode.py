"""What an episode is, and the random draws that all its changes use."""

from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...ecg.recording import Recording
from ...golden.units import RATE, Ints

LENGTH = 45 * RATE
TIME = np.arange(LENGTH)

Wave = NDArray[np.float64]


@dataclass
class Episode:
    """The signal is the sum of `heart` and `noise`, both in millivolts."""

    heart: Wave
    beats: NDArray[np.int64]
    classes: NDArray[np.str_]
    noise: Wave = field(default_factory=lambda: np.zeros(LENGTH))
    unscored: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(LENGTH, np.bool_))
    """Where neither answer is wrong, as in ventricular flutter."""
    shaken: bool = False
    """Whether motion noise was added, in which some errors cannot be helped."""
    noisy_source: bool = False
    """Whether `heart` may have much noise of its own, so that `noise` is not all there is."""
    kinds: set[str] = field(default_factory=set)
    """The names of its source and of the changes made to it."""

    @property
    def size(self) -> float:
        """The typical QRS complex from top to bottom, in mV."""
        around = (self.beats[:, None] + np.arange(-18, 19)).clip(0, LENGTH - 1)
        sizes = np.ptp(self.heart[around], axis=1)
        return max(float(np.median(sizes)), 0.02) if len(sizes) else 1

    def samples(self) -> Ints:
        """The signal as a core with default parameters takes it."""
        return Recording("episode", RATE, (self.heart + self.noise).astype(np.float32)).samples()

    def scale(self, gain: float | Wave) -> None:
        self.heart, self.noise = self.heart * gain, self.noise * gain

    def add_wave(self, centres: NDArray, width: float, heights: NDArray | float) -> None:
        """Adds a Gaussian at each centre."""
        offsets = np.arange(-round(4 * width) - 1, round(4 * width) + 2)
        places = np.rint(centres).astype(int)[:, None] + offsets
        waves = np.outer(np.broadcast_to(heights, len(centres)), gaussian(offsets, width))
        inside = (places >= 0) & (places < LENGTH)
        np.add.at(self.heart, places[inside], waves[inside])

    def keep_beats(self, kept: NDArray[np.bool_]) -> None:
        self.beats, self.classes = self.beats[kept], self.classes[kept]

    def add_beats(self, places: NDArray[np.int64], kind: str) -> None:
        at = np.searchsorted(self.beats, places)
        self.beats, self.classes = (
            np.insert(self.beats, at, places),
            np.insert(self.classes, at, kind),
        )

    def remove_beats(self, start: int, end: int) -> None:
        self.keep_beats((self.beats < start) | (self.beats >= end))
        for edge in (start, end):
            self.unscored[max(edge - 15, 0) : edge + 15] = True


def gaussian(offsets: NDArray, width: float) -> Wave:
    return np.exp(-0.5 * (offsets / width) ** 2)


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def either_sign(rng: Generator) -> int:
    return 1 if rng.random() < 0.5 else -1


def any_start(leads: NDArray, speed: float, rng: Generator) -> int:
    return int(rng.integers(max(leads.shape[1] - int(LENGTH * speed), 1)))


def stretched(leads: NDArray, mix: NDArray, start: int, speed: float) -> Wave:
    """`LENGTH` samples of a mix of the leads, played `speed` times as fast."""
    piece = mix @ leads[:, start : start + int(LENGTH * speed) + 2]
    return np.interp(TIME * speed, np.arange(len(piece)), piece)


def drift(rng: Generator, seconds: float) -> Wave:
    """A random walk of unit size that takes a new course about that often."""
    knots = np.arange(0, LENGTH + RATE * seconds, RATE * seconds)
    return np.interp(TIME, knots, rng.normal(0, 1, len(knots)))

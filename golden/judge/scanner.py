"""The signal's history, and the features that the probes read from it."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..blocks.arithmetic import log2, magnitude
from ..blocks.history import History
from ..blocks.network import LARGEST
from ..detector import Taps
from ..units import Ints
from .bands import BAND_WIDTH
from .probes import DEPTH, FIRST_ANCHOR, MEAN_COUNT, SAME_SIGN_BONUS, SEARCH, UNITY, WAVE
from .spec import JudgeSpec

R_PEAK = np.dtype([("location", np.int8), ("negative", np.int8)])
"""Where in the search an R peak lies, from 0 to `2 * SEARCH`, and its sign."""


class Candidates(NamedTuple):
    """One row for each candidate in a block of `size` samples."""

    size: int
    places: NDArray[np.intp]
    """When each is judged."""
    features: NDArray[np.int8]
    """What the probes read."""
    r_peaks: NDArray[np.void]
    """Its `R_PEAK` after a positive one, and after a negative one. Only the judge knows which."""
    context: NDArray[np.int8]


def logarithm(taps: Taps, name: str) -> Ints:
    """A filter's output, or the envelope, as the history holds it."""
    return log2(taps[name] if name == "envelope" else magnitude(taps[name], BAND_WIDTH))


class Scanner:
    def __init__(self, spec: JudgeSpec) -> None:
        self._spec = spec
        self._histories = {name: History(DEPTH) for name in spec.channels}
        self._signs = History(DEPTH, np.bool_)
        self._probes = np.array(
            [
                (
                    spec.channels.index(probe.channel),
                    *(probe.offsets.start, probe.offsets.step, len(probe.offsets)),
                    *(probe.mean, probe.anchor, probe.on_peak, probe.channel == WAVE),
                )
                for probe in spec.probes.values()
            ]
        )

    def process(
        self, taps: Taps, logs: Taps, context: NDArray[np.int8] | None = None
    ) -> Candidates:
        """Reads the features wherever `taps["candidate"]` is set. `logs` has the channels."""
        places = np.flatnonzero(taps["candidate"] != 0)
        channels = tuple(history.extend(logs[name]) for name, history in self._histories.items())
        signs = self._signs.extend(taps[WAVE] < 0)
        centres = places + DEPTH - self._spec.ahead
        features = _scan(self._probes, channels, signs, centres)
        r_peaks = _place(channels[self._spec.channels.index(WAVE)], signs, centres)
        if context is None:
            context = np.zeros((len(places), 0), np.int8)
        return Candidates(len(taps[WAVE]), places, features, r_peaks, context)


@njit(cache=True)
def _scan(
    probes: NDArray[np.int64],
    channels: tuple[Ints, ...],
    signs: NDArray[np.bool_],
    centres: NDArray[np.intp],
) -> NDArray[np.int8]:
    features = np.zeros((len(centres), len(probes)), np.int8)
    for row, centre in enumerate(centres):
        anchor, polarity, location = FIRST_ANCHOR, False, 0
        for column, probe in enumerate(probes):
            channel, start, step, count, mean, anchors, on_peak, has_sign = probe
            start += centre + (location - SEARCH) * on_peak
            span = channels[channel][start : start + step * count : step]
            best = span.argmax()
            found = span.sum() // MEAN_COUNT if mean else span[best]
            sign = bool(has_sign) and signs[start + step * best]
            size = min(max(found - anchor + UNITY, 0), LARGEST)
            features[row, column] = -size if sign != polarity else size
            if anchors:
                anchor, polarity, location = found, sign, best
    return features


@njit(cache=True)
def _place(wave: Ints, signs: NDArray[np.bool_], centres: NDArray[np.intp]) -> NDArray[np.void]:
    r_peaks = np.zeros((len(centres), 2), R_PEAK)
    for row, centre in enumerate(centres):
        search = slice(centre - SEARCH, centre + SEARCH + 1)
        for was_negative, r_peak in enumerate(r_peaks[row]):
            best = (wave[search] + SAME_SIGN_BONUS * (signs[search] == was_negative)).argmax()
            r_peak["location"], r_peak["negative"] = best, signs[search][best]
    return r_peaks

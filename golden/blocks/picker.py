"""From a QRS feature to beats: a slope peak detector, then the largest peak within a hold time."""

from dataclasses import dataclass

import numpy as np

from ..units import Flags, Ints
from .history import History

RIVAL_DISTANCE = 52
"""Peaks that are more than so many samples apart are not of one QRS complex. It is 144 ms, and the
interval at 350 bpm is 171."""


class SlopePeaks:
    """Finds where a non-negative signal stops rising, one sample late."""

    def __init__(self) -> None:
        self._input = History(2)

    def process(self, values: Ints) -> Ints:
        """The height of the peak at the sample before, or 0."""
        recent = self._input.extend(values)
        rising = recent[1:] > recent[:-1]
        return recent[1:-1] * (rising[:-1] & ~rising[1:])


@dataclass(frozen=True)
class PickerSpec:
    width: int
    hold: int
    """A peak is picked when this many samples have followed it with no higher one."""
    decay: int
    """After each hold time, the height to beat falls by this many bits."""
    initial: int = 0
    """The height to beat at power-up."""


class Picker:
    """Picks peaks exactly `hold` samples late. The fading height of the last masks its T wave."""

    def __init__(self, spec: PickerSpec) -> None:
        self._spec = spec
        self._height, self._at, self._pending = spec.initial, -1, False
        self.waited = np.zeros(0, np.int32)
        """For each peak of the last block, how long another had been waiting to be picked, or 0."""

    def process(self, peaks: Ints) -> Flags:
        hold, decay = self._spec.hold, self._spec.decay
        height, at, pending = self._height, self._at, self._pending
        picked = np.zeros(len(peaks), np.bool_)
        places, self.waited = np.flatnonzero(peaks != 0), np.zeros(len(peaks), np.int32)
        for place, peak in zip(places.tolist(), peaks[places].tolist(), strict=True):
            holds = (place - at - 1) // hold
            if holds and pending:
                picked[at + hold], pending = True, False
            if pending:
                self.waited[place] = place - at
            if peak > height >> (decay * holds):
                height, at, pending = peak, place, True
        if pending and at + hold < len(peaks):
            picked[at + hold], pending = True, False
        self._height, self._at, self._pending = height, at - len(peaks), pending
        return picked

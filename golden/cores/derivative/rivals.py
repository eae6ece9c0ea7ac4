"""Settles which of two near candidates is the beat. The other is a P wave, a T wave or noise."""

import numpy as np

from ...blocks.picker import RIVAL_DISTANCE
from ...blocks.vetting import Clarity
from ...units import Ints
from .intervals import Candidates
from .spec import OCTAVE, RivalSpec


class Rivals:
    """Distances are between steepest slopes, which noise moves less than it does R peaks."""

    def __init__(self, spec: RivalSpec) -> None:
        self._spec = spec
        # The candidate that is being held, if its strength is not 0. Times count from the block.
        self._strength = self._steepest = self._peak = self._clarity = 0

    def process(self, candidates: Candidates) -> tuple[Ints, Ints]:
        """Each beat's clarity and age. It is given when the next one comes, or at the deadline."""
        strengths, steepest_ages, ages, clarities = candidates
        beats, beat_ages = np.zeros_like(ages), np.zeros_like(ages)

        def give(latest: int) -> None:
            n = min(latest, self._peak + self._spec.deadline)
            beats[n], beat_ages[n] = self._clarity, n - self._peak
            self._strength = 0

        for n in np.flatnonzero(strengths != 0).tolist():
            strength, steepest = int(strengths[n]), n - int(steepest_ages[n])
            late = n > self._peak + self._spec.deadline
            if self._strength and (late or not self._is_rival(strength, steepest)):
                give(n)
            # One as strong that is no part of the same QRS complex may be a beat of a racing heart.
            alike = self._strength and abs(strength - self._strength) < OCTAVE
            crowded = alike and steepest - self._steepest > RIVAL_DISTANCE
            if strength > self._strength:
                self._strength, self._steepest, self._peak = strength, steepest, n - int(ages[n])
                self._clarity = int(clarities[n])
            if crowded:
                self._clarity = Clarity.BURIED
        if self._strength and self._peak + self._spec.deadline < len(beats):
            give(len(beats))
        self._steepest, self._peak = self._steepest - len(beats), self._peak - len(beats)
        return beats, beat_ages

    def _is_rival(self, strength: int, steepest: int) -> bool:
        octaves = abs(strength - self._strength) // OCTAVE
        return steepest - self._steepest < max(self._spec.reaches[: octaves + 1])

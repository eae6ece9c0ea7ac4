"""The vertical-histogram noise detector of Bae and Kwon (2019), which can sit beside any core.

Draw the signal, less its running median, and count the ink in a narrow band around zero. Clean
ECG hugs its median, and a QRS complex leaves the band at once. Muscle noise fills the band. The
sum of that histogram is the length of the trace within the band, which is a moving sum.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..detector import NOISE, Detector, Stage, Taps
from ..units import Ints
from .fir import INPUT, Fir, FirBank, FirBankSpec
from .history import History

GAIN = 4


@dataclass(frozen=True)
class NoiseSpec:
    """In samples, and in counts times `GAIN`."""

    band: int
    width: int
    threshold: int

    # Without this low-pass, which has a null at 60 Hz, mains hum alone would count as noise.
    bank: ClassVar[FirBankSpec] = FirBankSpec((Fir("smooth", INPUT, (1, 1, 0, 1, 1)),))
    median: ClassVar[int] = 10
    spread: ClassVar[int] = 61
    """A 31-sample max filter, twice. After the threshold, that is only a timer."""

    @property
    def histogram_delay(self) -> int:
        """The gateware works alongside the detector, and so reports one sample later."""
        return self.bank.delay("smooth") + self.median // 2 + self.width // 2 + 1

    @property
    def delay(self) -> int:
        return self.histogram_delay + self.spread // 2

    @property
    def stages(self) -> tuple[Stage, ...]:
        return (
            Stage("histogram", "ink in the band around the median", self.histogram_delay),
            Stage("noise", "the histogram is, or lately was, over its threshold", self.delay),
        )


class NoiseDetector:
    def __init__(self, spec: NoiseSpec) -> None:
        self._spec = spec
        self._bank = FirBank(spec.bank)
        self._smooth = History(spec.median - 1)
        self._trace = History(1)
        self._strokes = History(spec.width)
        self._sum = 0
        self._histograms = History(spec.spread)

    def process(self, ecg: Ints) -> Taps:
        from scipy.ndimage import maximum_filter1d, rank_filter  # slow to import, and optional

        spec, size, middle = self._spec, len(ecg), self._spec.median // 2
        recent = self._smooth.extend(self._bank.process(ecg)["smooth"])
        median = rank_filter(recent, middle, spec.median)[middle : middle + size]
        trace = np.clip(recent[middle - 1 : middle - 1 + size] - median, -spec.band, spec.band)
        stroke = np.abs(np.diff(self._trace.extend(trace)))
        sums = np.cumsum(stroke - self._strokes.delay(stroke), dtype=np.int32) + self._sum
        self._sum = int(sums[-1])

        histograms = self._histograms.extend(sums)[:-1]
        outline = maximum_filter1d(histograms, spec.spread)[spec.spread // 2 :][:size]
        noise = (outline > spec.threshold).astype(np.int32)
        return {"histogram": histograms[-size:], "noise": noise}


class WithNoise:
    """A detector whose decisions also tell of noise. Whichever of the two is earlier waits."""

    def __init__(self, detector: Detector, delay: int, spec: NoiseSpec) -> None:
        self._detector, self._noise = detector, NoiseDetector(spec)
        self._decisions = History(max(spec.delay - delay, 0))
        self._flags = History(max(delay - spec.delay, 0))

    def process(self, ecg: Ints) -> Taps:
        taps = self._detector.process(ecg) | self._noise.process(ecg)
        noise = self._flags.delay(taps["noise"])
        taps["decision"] = np.bitwise_or(self._decisions.delay(taps["decision"]), noise * NOISE)
        return taps

"""`envelope`: the oscillatory envelope and U-pattern detector of Chan, Wang, Lee and Wang."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ...blocks.biquad import BiquadCascade, BiquadCascadeSpec
from ...blocks.vetting import Vetter, VettingSpec, clarity_stage, vetting_switch
from ...detector import GAP, NOISE, Stage, Taps
from ...params import CoreParams
from ...settings import setting
from ...units import RATE, Ints, counts, samples
from .outline import HEIGHT_WIDTH, HOLD, OCTAVE, Outline
from .u_patterns import UPatterns, UPatternsSpec

FRACTION_BITS = 4
STOPBAND_DB = 60


@dataclass(frozen=True, kw_only=True)
class EnvelopeParams(CoreParams):
    name: ClassVar[str] = "envelope"
    summary: ClassVar[str] = "18 to 22 Hz envelope and its U patterns; decisions noisy spans"

    lowpass: float = setting(22.0, "cutoff of the Butterworth low-pass, Hz", 20, 40)
    lowpass_order: int = setting(8, "its order", 2, 8)
    highpass: float = setting(18.0, "cutoff of the elliptic high-pass, Hz", 5, 20)
    highpass_order: int = setting(2, "its order", 2, 4)
    ripple: float = setting(1.0, "its passband ripple, dB", 0.1, 3)
    quiet: float = setting(0.15, "a U is clean if its bed is under this share of its rim", 0.03, 1)
    tolerance: float = setting(3.25, "what a U may lose in the tests and still pass, octaves", 0, 7)
    narrowest: float = setting(0.22, "no U is narrower, s", 0.1, 0.3)
    reach: float = setting(0.55, "how far ahead a U is re-formed, s; sets the latency", 0.3, 1)
    noisy: float = setting(0.2, "decision noise where the bed is over this share of a QRS", 0.03, 1)
    floor: float = setting(0.01, "an envelope peak below this is never a beat, mV", 0.002, 1)
    initial: float = setting(0.16, "height of the QRS envelope at power-up, mV", 0.01, 5)
    vetting: bool = vetting_switch()

    @cached_property
    def filters(self) -> BiquadCascadeSpec:
        from scipy import signal  # slow to import

        elliptic = self.highpass_order, self.ripple, STOPBAND_DB, self.highpass
        filters = {
            "lowpass": signal.butter(self.lowpass_order, self.lowpass, fs=RATE, output="sos"),
            "bandpass": signal.ellip(*elliptic, "high", fs=RATE, output="sos"),
        }
        return BiquadCascadeSpec.design(filters, FRACTION_BITS)

    def _height(self, millivolts: float) -> int:
        """Where an oscillation of that amplitude lies on the envelope's scale."""
        return _steps(counts(millivolts * self.filters.gain("bandpass")))

    @property
    def initial_bed(self) -> int:
        """High enough that the filter's start-up transient does not pass for a clean rim."""
        return self._height(self.initial / 3)

    @property
    def patterns(self) -> UPatternsSpec:
        return UPatternsSpec(
            floor=self._height(self.floor),
            initial=self._height(self.initial),
            clean=-_steps(self.quiet),
            noisy=-_steps(self.noisy),
            tolerance=round(self.tolerance * OCTAVE),
            narrowest=samples(self.narrowest),
            reach=samples(self.reach),
        )

    @property
    def vetter(self) -> VettingSpec:
        return VettingSpec(self.vetting, doubts_alternation=True)

    @property
    def detector_delay(self) -> int:
        return self.filters.delay("bandpass") + 1 + HOLD + samples(self.reach)

    @property
    def detector_stages(self) -> tuple[Stage, ...]:
        delay, judged = self.filters.delay("bandpass"), self.detector_delay
        return (
            Stage("lowpass", "Butterworth low-pass", self.filters.delay("lowpass")),
            Stage("bandpass", "the oscillation, after the elliptic high-pass", delay),
            Stage("envelope", "its last positive peak, in 16ths of an octave", delay + 1),
            Stage("bed", "running mean of those peaks", delay + 1, threshold_of="envelope"),
            Stage("rim", "peaks of the envelope", delay + 1 + HOLD),
            Stage("margin", "U patterns through a rim, less the best across it", judged),
            Stage("height", "running height of the beats' rims", judged),
            clarity_stage(judged),
        )

    def detector(self) -> "EnvelopeModel":
        return EnvelopeModel(self)


def _steps(ratio: float) -> int:
    return min(round(math.log2(ratio) * OCTAVE), (1 << HEIGHT_WIDTH) - 1)


class EnvelopeModel:
    def __init__(self, params: EnvelopeParams) -> None:
        self._filters = BiquadCascade(params.filters)
        self._outline = Outline(params.initial_bed)
        self._patterns = UPatterns(params.patterns)
        self._vetter = Vetter(params.vetter)

    def process(self, ecg: Ints) -> Taps:
        taps = self._filters.process(ecg)
        taps |= self._outline.process(taps["bandpass"])
        taps |= self._patterns.process(taps["rim"], taps["bed"])
        flags = taps.pop("noisy") * np.int32(NOISE) | taps.pop("rival") * np.int32(GAP)
        return taps | {"decision": self._vetter.process(taps["clarity"]) | flags}

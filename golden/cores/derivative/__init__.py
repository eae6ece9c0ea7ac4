"""`derivative`: the derivative-pair and max-filter detector of Bae and Kwon (2019)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ...blocks.fir import INPUT, Fir, FirBankSpec
from ...blocks.vetting import clarity_stage, vetting_switch
from ...detector import Detector, Stage
from ...params import CoreParams, noise_switch
from ...settings import setting
from ...units import RATE, counts, samples
from .spec import BETA_BITS, FRACTION_BITS, OCTAVE, IntervalSpec, RivalSpec, WindowSpec

LOWPASS_REACH = 12
LOWPASS_BITS = 7
LONGEST_RUN = 0.55
"""Seconds over the threshold after which an interval is cut, which bounds the latency."""


@dataclass(frozen=True, kw_only=True)
class DerivativeParams(CoreParams):
    name: ClassVar[str] = "derivative"
    summary: ClassVar[str] = "a pair of derivatives, normalised by window; flags noisy intervals"

    noise_detector: bool = noise_switch(True)
    lowpass: float = setting(24.0, "input low-pass, Hz; the paper has 40", 10, 60)
    max_filter: float = setting(0.086, "length of the max filter, s", 0.02, 0.17)
    window: float = setting(5.556, "normalisation window, s; a whole number of overlaps", 3, 8)
    overlap: float = setting(1.111, "by which windows overlap, s", 0.5, 1.5)
    robust: bool = setting(True, "normalise by the second largest product; the paper: off")
    threshold: float = setting(0.09, "on the normalised product; the paper has 0.3", 0.01, 0.9)
    floor: float = setting(1.4, "a slope below this is never a beat, mV/s; the paper has 0", 0, 100)
    offset: float = setting(
        0.02, "added to each side of an interval, s; the paper has 0.042", 0, 0.1
    )
    local: bool = setting(
        True, "seek R by the steepest slope, from the baseline there; the paper: off"
    )
    beta: float = setting(1.5, "a trough this much deeper than the crest is the R peak", 0.5, 4)
    hold: float = setting(0.24, "the stronger of two candidates this near wins, s", 0, 0.4)
    shadow: float = setting(
        0.35, "and this near, if twice as steep, s; the paper: 0 for both", 0, 0.5
    )
    vetting: bool = vetting_switch()

    @cached_property
    def bank(self) -> FirBankSpec:
        n = np.arange(-LOWPASS_REACH, LOWPASS_REACH + 1)
        ideal = np.sinc(2 * self.lowpass / RATE * n) * np.hamming(len(n))
        taps = tuple(np.rint(ideal / ideal.sum() * 2**LOWPASS_BITS).astype(int).tolist())
        return FirBankSpec(
            (
                Fir("lowpass", INPUT, taps, LOWPASS_BITS - FRACTION_BITS),
                Fir("rise", "lowpass", (1, -1)),
                Fir("fall", "lowpass", (-1, 1)),
            )
        )

    @property
    def settling(self) -> int:
        """Products that are zeroed after a reset, while mains hum's start rings in the low-pass."""
        return self.ecg_delay + 2 * LOWPASS_REACH - 1

    @property
    def max_reach(self) -> int:
        return samples(self.max_filter) // 2

    @property
    def windows(self) -> WindowSpec:
        return WindowSpec(
            block=samples(self.overlap),
            blocks=round(self.window / self.overlap),
            smooth_lag=1 + self.max_reach + self.intervals.offset,
            drop=-_steps(self.threshold),
            floor=_steps(max(counts(self.floor / RATE * 2**FRACTION_BITS), 1) ** 2),
            robust=self.robust,
            with_mean=not self.local,
        )

    @property
    def intervals(self) -> IntervalSpec:
        offset, beta = samples(self.offset), round(self.beta * 2**BETA_BITS)
        focus = 2 * (self.max_reach + offset) if self.local else 0
        return IntervalSpec(offset, samples(LONGEST_RUN), beta, focus)

    @property
    def rivals(self) -> RivalSpec:
        hold, shadow = samples(self.hold), samples(self.shadow)
        return RivalSpec((hold, (hold + shadow) // 2, shadow), self.intervals.oldest)

    @property
    def detector_delay(self) -> int:
        windows = self.windows
        return 1 + LOWPASS_REACH + windows.smooth_lag + windows.length + self.rivals.deadline

    @property
    def detector_stages(self) -> tuple[Stage, ...]:
        slope = LOWPASS_REACH + 2
        windowed = slope + self.max_reach + self.windows.length
        return (
            Stage("lowpass", "the low-pass, in quarter counts", LOWPASS_REACH + 1),
            Stage("rise", "the derivative [-1, 1]", slope),
            Stage("fall", "the derivative [1, -1]", slope),
            Stage("product", "the size of their product, in 16ths of an octave", slope),
            Stage("maximum", "the max filter", slope + self.max_reach),
            Stage("windowed", "the max filter, once its window is known", windowed),
            Stage("threshold", "a share of the window's maximum", windowed, "windowed"),
            Stage("candidate", "the product of an interval, as it closes", windowed),
            clarity_stage(self.detector_delay),
        )

    def detector(self) -> Detector:
        from .model import DerivativeModel  # Numba takes half a second to import

        return DerivativeModel(self)


def _steps(ratio: float) -> int:
    return round(math.log2(ratio) * OCTAVE)

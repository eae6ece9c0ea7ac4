"""`double-diff`: the double difference and RR rules of Sadhukhan and Mitra (2012)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ...blocks.arithmetic import magnitude
from ...blocks.biquad import BiquadCascade, BiquadCascadeSpec
from ...blocks.decisions import DecisionRing
from ...blocks.history import History
from ...blocks.picker import Picker, PickerSpec, SlopePeaks
from ...blocks.recent_max import RecentMax, RecentMaxSpec
from ...detector import Stage, Taps
from ...params import CoreParams
from ...settings import setting
from ...units import RATE, Ints, counts, samples
from .locator import Locator, LocatorSpec
from .rr_rules import RATIO_BITS, RrRules, RrRulesSpec

FRACTION_BITS = 6  # the double difference of a smooth wave is small
MAGNITUDE_WIDTH = 13
SHARE_BITS = 6
MAINS = (50, 60)


@dataclass(frozen=True, kw_only=True)
class DoubleDiffParams(CoreParams):
    name: ClassVar[str] = "double-diff"
    summary: ClassVar[str] = "squared double difference and RR rules; misses few beats"

    cutoff: float = setting(18.0, "cutoff of the smoothing low-pass, Hz", 10, 35)
    threshold: float = setting(0.03, "share of its recent maximum that the square must reach")
    window: float = setting(2.1, "that maximum reaches back at least this far, s", 0.5, 10)
    floor: float = setting(0.02, "a double difference below this is never a beat, mV", 0, 1)
    hold: float = setting(0.22, "a peak must lead for this long, s; the paper: 0.075", 0.075, 0.4)
    decay: int = setting(2, "halvings of the height to beat per hold time", 1, MAGNITUDE_WIDTH)
    initial: float = setting(0.3, "height to beat at power-up, mV", 0, 5)
    region: float = setting(0.075, "the R peak is sought this far each way, s", 0.01, 0.075)
    upright: bool = setting(False, "R is always the region's maximum, as in the paper")
    early: float = setting(0.7, "a beat before this share of the mean RR is doubted")
    delete_early: bool = setting(False, "delete such a beat instead, as the paper does")
    late: float = setting(1.8, "search back after this multiple of the mean RR", 1, 4)
    reach: float = setting(1.0, "how far back that search can go, s; sets the latency", 0, 2.5)

    @cached_property
    def filters(self) -> BiquadCascadeSpec:
        from scipy import signal  # slow to import

        # Butterworth poles, with the zeros moved from the Nyquist frequency onto the mains.
        smooth = np.array(signal.butter(2 * len(MAINS), self.cutoff, fs=RATE, output="sos"))
        smooth[:, :3] = [(1, -2 * math.cos(2 * math.pi * hertz / RATE), 1) for hertz in MAINS]
        filters = {"smooth": smooth, "difference": (1, -2, 1, 1, 0, 0)}
        return BiquadCascadeSpec.design(filters, FRACTION_BITS)

    @property
    def share(self) -> int:
        """Comparing magnitudes with the root of `threshold` decides the same, with no squarer."""
        return round(math.sqrt(self.threshold) * 2**SHARE_BITS)

    def _magnitude(self, millivolts: float) -> int:
        """What a sine of that amplitude gives at the frequency that passes best."""
        return min(counts(millivolts * self.filters.gain("difference")), (1 << MAGNITUDE_WIDTH) - 1)

    @property
    def floor_counts(self) -> int:
        return self._magnitude(self.floor)

    @property
    def recent(self) -> RecentMaxSpec:
        return RecentMaxSpec.design(MAGNITUDE_WIDTH, self.window)

    @property
    def picker(self) -> PickerSpec:
        initial = self._magnitude(self.initial)
        return PickerSpec(MAGNITUDE_WIDTH, samples(self.hold), self.decay, initial)

    @property
    def locator(self) -> LocatorSpec:
        # The double difference and the slope peak detector each trail by one sample.
        centre = 2 + samples(self.hold)
        width = self.filters.output_width("smooth")
        return LocatorSpec(width, centre, samples(self.region), self.upright)

    @property
    def rules(self) -> RrRulesSpec:
        return RrRulesSpec(
            width=MAGNITUDE_WIDTH,
            shortest=samples(self.refractory),
            early=round(self.early * 2**RATIO_BITS),
            delete_early=self.delete_early,
            late=round(self.late * 2**RATIO_BITS),
            lag=self.locator.centre,
            reach=max(samples(self.reach), self.locator.oldest),
        )

    @property
    def detector_delay(self) -> int:
        return self.filters.delay("smooth") + self.rules.reach

    @property
    def detector_stages(self) -> tuple[Stage, ...]:
        delay = self.filters.delay("smooth")
        picked = delay + self.locator.centre
        return (
            Stage("smooth", "low-pass with nulls at the mains", delay),
            Stage("difference", "its double difference", delay + 1),
            Stage("magnitude", "|difference|, saturated", delay + 1),
            Stage("strength", "the peaks of that which represent a region", picked),
            Stage("threshold", "a share of the recent maximum", picked, threshold_of="strength"),
            Stage("r_age", "samples since the region's R peak", picked),
        )

    def detector(self) -> "DoubleDiffModel":
        return DoubleDiffModel(self)


class DoubleDiffModel:
    def __init__(self, params: DoubleDiffParams) -> None:
        self._share, self._floor = params.share, params.floor_counts
        self._filters = BiquadCascade(params.filters)
        self._recent = RecentMax(params.recent)
        self._peaks = SlopePeaks()
        self._picker = Picker(params.picker)
        self._held = History(params.picker.hold)
        self._locator = Locator(params.locator)
        self._rules = RrRules(params.rules)
        self._ring = DecisionRing(params.rules.reach)

    def process(self, ecg: Ints) -> Taps:
        taps = self._filters.process(ecg)
        height = magnitude(taps["difference"], MAGNITUDE_WIDTH)
        threshold = self._recent.process(height) * self._share >> SHARE_BITS

        peak = self._peaks.process(height)
        peak *= peak >= self._floor
        picked = self._picker.process(peak)
        strength = self._held.delay(peak) * picked
        r_age = self._locator.process(taps["smooth"], picked)
        return {
            **taps,
            "magnitude": height,
            "strength": strength,
            "threshold": threshold,
            "r_age": r_age,
            "decision": self._ring.process(*self._rules.process(strength, threshold, r_age)),
        }

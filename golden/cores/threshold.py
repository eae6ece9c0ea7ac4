"""`threshold`: a high-pass against baseline wander, mains notches and an amplitude threshold."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..blocks.arithmetic import magnitude
from ..blocks.biquad import BiquadCascade, BiquadCascadeSpec
from ..blocks.picker import Picker, PickerSpec, SlopePeaks
from ..blocks.recent_max import RecentMax, RecentMaxSpec
from ..detector import BEAT, Stage, Taps
from ..params import CoreParams
from ..settings import ParameterError, setting
from ..units import RATE, Ints, counts, samples

MAGNITUDE_WIDTH = 12
SHARE_BITS = 4


@dataclass(frozen=True, kw_only=True)
class ThresholdParams(CoreParams):
    name: ClassVar[str] = "threshold"
    summary: ClassVar[str] = "high-pass, mains notch and an amplitude threshold; for clean ECG"

    order: int = setting(9, "order of the Butterworth high-pass", 1, 9)
    cutoff: float = setting(0.5, "its cutoff, Hz", 0.4, 10)
    notch_50: bool = setting(True, "take out 50 Hz mains")
    notch_60: bool = setting(True, "take out 60 Hz mains, as the paper does")
    notch_q: float = setting(35.0, "quality factor of the notches", 2, 50)
    threshold: float = setting(0.625, "share of the recent maximum to reach; 0 for the floor alone")
    window: float = setting(1.2, "that maximum reaches back at least this far, s", 0.5, 10)
    floor: float = setting(0.15, "fixed threshold, mV", 0, 10)
    hold: float = setting(0.2, "a peak must be the largest for this long, s", 0.02, 0.4)
    decay: int = setting(1, "halvings of the height to beat per hold time", 1, MAGNITUDE_WIDTH)
    initial: float = setting(1.2, "height to beat at power-up, while the notches settle, mV", 0, 10)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (self.notch_50 or self.notch_60):
            raise ParameterError("at least one of notch_50 and notch_60 must be on")

    @cached_property
    def filters(self) -> BiquadCascadeSpec:
        from scipy import signal  # slow to import

        mains = [hertz for hertz, on in ((50, self.notch_50), (60, self.notch_60)) if on]
        return BiquadCascadeSpec.design(
            {
                "highpass": signal.butter(self.order, self.cutoff, "high", fs=RATE, output="sos"),
                "notched": [np.hstack(signal.iirnotch(f, self.notch_q, fs=RATE)) for f in mains],
            }
        )

    @property
    def share(self) -> int:
        return round(self.threshold * 2**SHARE_BITS)

    @property
    def floor_counts(self) -> int:
        return counts(self.floor)

    @property
    def recent(self) -> RecentMaxSpec:
        return RecentMaxSpec.design(MAGNITUDE_WIDTH, self.window)

    @property
    def picker(self) -> PickerSpec:
        return PickerSpec(MAGNITUDE_WIDTH, samples(self.hold), self.decay, counts(self.initial))

    @property
    def detector_delay(self) -> int:
        return 1 + self.picker.hold

    @property
    def detector_stages(self) -> tuple[Stage, ...]:
        return (
            Stage("highpass", "baseline wander taken out"),
            Stage("notched", "mains taken out"),
            Stage("magnitude", "|notched|, saturated"),
            Stage("threshold", "a share of the recent maximum", threshold_of="magnitude"),
            Stage("peak", "slope peaks at or above threshold and floor", 1),
        )

    def detector(self) -> "ThresholdModel":
        return ThresholdModel(self)


class ThresholdModel:
    def __init__(self, params: ThresholdParams) -> None:
        self._params = params
        self._filters = BiquadCascade(params.filters)
        self._recent = RecentMax(params.recent)
        self._peaks = SlopePeaks()
        self._picker = Picker(params.picker)

    def process(self, ecg: Ints) -> Taps:
        taps = self._filters.process(ecg)
        height = magnitude(taps["notched"], MAGNITUDE_WIDTH)
        threshold = self._recent.process(height) * self._params.share >> SHARE_BITS

        peak = self._peaks.process(height)
        peak *= (peak >= threshold) & (peak >= self._params.floor_counts)
        decision = self._picker.process(peak).astype(np.int32) * BEAT
        return {
            **taps,
            "magnitude": height,
            "threshold": threshold,
            "peak": peak,
            "decision": decision,
        }

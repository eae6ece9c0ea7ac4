"""`swt`: the scale-4 db3 stationary wavelet detector of Rif'an, Rieger and Wang (2020)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..blocks import wavelet
from ..blocks.arithmetic import magnitude
from ..blocks.fir import Fir, FirBank, FirBankSpec
from ..blocks.history import History
from ..blocks.picker import RIVAL_DISTANCE, Picker, PickerSpec, SlopePeaks
from ..blocks.vetting import (
    WARY,
    Clarity,
    Vetter,
    VettingSpec,
    clarity,
    clarity_stage,
    vetting_switch,
)
from ..detector import BEAT, Stage, Taps
from ..params import CoreParams
from ..settings import setting
from ..units import RATE, Flags, Ints, counts, samples

MAGNITUDE_WIDTH = 12
D4_PER_COUNT = 2  # d4 has a fractional bit
LEAST_FLOORS = 2  # what is left of a pacing pulse on a flat line is lower
FILLING_FLOORS = 4  # a mean that is still filling is too low, so a peak must reach so many floors
BURIED_HALVES, FAINT_HALVES = 3, 4  # a peak under so many halves of the threshold is unclear


@dataclass(frozen=True, kw_only=True)
class SwtParams(CoreParams):
    name: ClassVar[str] = "swt"
    summary: ClassVar[str] = "db3 stationary wavelet and a moving-average threshold; the smallest"

    tap_bits: int = setting(6, "fractional bits of the wavelet's taps", 4, 12)
    threshold: float = setting(3.0, "multiple of its moving mean that |d4| must reach", 1, 8)
    window: float = setting(2.1, "length of that mean, s; rounded to need no multiplier", 0.1, 8)
    floor: float = setting(0.01, "added to that, so that a flat line has no beats, mV", 0, 1)
    hold: float = setting(0.22, "a peak must be the largest for this long, s", 0.02, 0.4)
    decay: int = setting(2, "halvings of the height to beat per hold time", 1, MAGNITUDE_WIDTH)
    initial: float = setting(0.32, "height to beat at power-up, mV", 0, 5)
    vetting: bool = vetting_switch()

    @property
    def mean_shift(self) -> int:
        return round(math.log2(self.window * RATE / self.threshold))

    @property
    def mean_length(self) -> int:
        """Chosen so that `threshold` times the mean is just the sum, shifted by `mean_shift`."""
        return round(self.threshold * 2**self.mean_shift)

    @property
    def floor_counts(self) -> int:
        return counts(self.floor * D4_PER_COUNT)

    @cached_property
    def bank(self) -> FirBankSpec:
        return FirBankSpec(
            (
                *(wavelet.approximation(scale, self.tap_bits) for scale in (1, 2, 3)),
                wavelet.detail(4, self.tap_bits),
                # What leaves the moving mean waits in the same RAM as the filters' delay lines.
                Fir("expired", "d4", (1,), lag=self.mean_length),
            )
        )

    @property
    def picker(self) -> PickerSpec:
        initial = counts(self.initial * D4_PER_COUNT)
        return PickerSpec(MAGNITUDE_WIDTH, samples(self.hold), self.decay, initial)

    @property
    def vetter(self) -> VettingSpec:
        """It starts out wary, since noise looks clear beside a mean that is still filling."""
        return VettingSpec(self.vetting, WARY, trusts_steadiness=True)

    @property
    def detector_delay(self) -> int:
        return self.bank.delay("d4") + 1 + self.picker.hold

    @property
    def detector_stages(self) -> tuple[Stage, ...]:
        delay = self.bank.delay("d4")
        return (
            *(Stage(f"a{k}", f"scale-{k} low-pass", self.bank.delay(f"a{k}")) for k in (1, 2, 3)),
            Stage("d4", "scale-4 detail, about 11 to 22 Hz", delay),
            Stage("magnitude", "|d4|, saturated", delay),
            Stage(
                "threshold",
                "the floor, and a multiple of the moving mean",
                delay,
                threshold_of="magnitude",
            ),
            Stage(
                "peak", "slope peaks that reach the threshold; with vetting, half of it", delay + 1
            ),
            clarity_stage(self.detector_delay),
        )

    def detector(self) -> "SwtModel":
        return SwtModel(self)


class SwtModel:
    """The paper's three steps and ours, under the same names as in `hdl.cores.swt`."""

    def __init__(self, params: SwtParams) -> None:
        self._params = params
        self._bank = FirBank(params.bank)
        self._sum = params.floor_counts << params.mean_shift
        self._filled = False
        self._peaks = SlopePeaks()
        self._picker = Picker(params.picker)
        self._clarities = History(params.picker.hold)
        self._weak = History(params.picker.hold, np.bool_)
        self._vetter = Vetter(params.vetter)

    def process(self, ecg: Ints) -> Taps:
        taps, expired = self._wavelet_cascade(ecg)
        newest = magnitude(taps["d4"], MAGNITUDE_WIDTH)
        threshold, filled = self._moving_average_threshold(newest, expired)
        peak = self._slope_peak_detector(newest, threshold, filled)
        seen, decision = self._pick_and_vet(peak, threshold)
        taps |= {"magnitude": newest, "threshold": threshold, "peak": peak}
        return taps | {"clarity": seen, "decision": decision}

    def _wavelet_cascade(self, ecg: Ints) -> tuple[Taps, Ints]:
        """Step 1. Gives `a1` to `d4`, and the |d4| that now leaves the moving average."""
        taps = self._bank.process(ecg)
        return taps, magnitude(taps.pop("expired"), MAGNITUDE_WIDTH)

    def _moving_average_threshold(self, newest: Ints, expired: Ints) -> tuple[Ints, Flags]:
        """Step 2. Gives the threshold, and whether its window has filled."""
        sums = np.cumsum(newest - expired, dtype=np.int32) + self._sum
        filled = np.ones(len(sums), np.bool_)
        if not self._filled:
            filled = np.logical_or.accumulate(expired != 0)
        self._sum, self._filled = int(sums[-1]), bool(filled[-1])
        return sums >> self._params.mean_shift, filled

    def _slope_peak_detector(self, newest: Ints, threshold: Ints, filled: Flags) -> Ints:
        """Step 3. Gives the height of each peak that reaches the threshold, and 0 elsewhere.

        With vetting, half the threshold will do here, as step 4 may have a use for a weak peak.
        """
        peak = self._peaks.process(newest)
        least = np.where(filled, LEAST_FLOORS, FILLING_FLOORS) * self._params.floor_counts
        peak *= peak >= np.maximum(threshold >> self._params.vetting, least)
        return peak

    def _pick_and_vet(self, peak: Ints, threshold: Ints) -> tuple[Ints, Ints]:
        """Step 4, which is ours. Gives the clarity of each picked peak, and the decisions."""
        picked = self._picker.process(peak)
        if not self._params.vetting:
            return (seen := picked.astype(np.int32)) * Clarity.CLEAR, seen * BEAT
        faint, buried = (peak < threshold * k >> 1 for k in (FAINT_HALVES, BURIED_HALVES))
        seen = picked.astype(np.int32) * self._clarities.delay(clarity(faint, buried))
        weak = self._weak.extend(peak < threshold)

        # Beats that come too fast for the hold time raise the mean, so that each of them is faint.
        hold, rivals = self._params.picker.hold, self._picker.waited > RIVAL_DISTANCE
        places = np.flatnonzero(rivals) + hold
        rivals[rivals] = ~weak[places] & ~weak[places - self._picker.waited[rivals]]
        return seen, self._vetter.process(seen, weak[: len(peak)], rivals & faint)

"""The parameters that every core has, and all that the shared shell derives from them."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import ClassVar

from .blocks.adapter import AdapterSpec
from .blocks.guard import GuardSpec
from .blocks.noise import GAIN, NoiseSpec
from .blocks.reporter import SHORTEST_SHARE, ReporterSpec
from .detector import Detector, Stage
from .settings import Settings, choice, setting
from .units import MICROVOLTS, RATE, Ints, counts, samples


def noise_switch(default: bool) -> bool:
    return setting(default, "flag beats in noise, and doubt their intervals")


@dataclass(frozen=True, kw_only=True)
class CoreParams(Settings, ABC):
    """One immutable description, from which both the model and the gateware are built."""

    name: ClassVar[str]
    summary: ClassVar[str]
    triggers: ClassVar[bool] = False
    """Whether its stage `trigger` is an output too. So that this comes on time, the guard does not
    look ahead, and the core never stalls."""

    rate: int = setting(RATE, "input sample rate, Hz", 100, 2000)
    width: int = setting(16, "bits per input sample", 12, 24)
    encoding: str = choice("of a sample: two's complement, or offset binary", "signed", "unsigned")
    microvolts: float = setting(5.0, "µV per input count", 0.01, 50)
    index_bits: int = setting(32, "bits of a beat's sample index, which wraps", 8, 32)
    refractory: float = setting(0.2, "shortest RR interval, s", 0.05, 0.5)
    longest_rr: float = setting(3.0, "longest RR interval that counts as reliable, s", 1, 30)
    deglitch: bool = setting(True, "remove glitches and pacing pulses")
    leak: bool = setting(True, "let the offset that bridged steps leave leak away; `rail` needs it")
    rail: float = setting(0.96, "stuck this far from the baseline is a gap, mV; 0 is off", 0, 100)
    least_height: float = setting(0.0, "a lower QRS complex is no beat, mV; 0 is off", 0, 5)
    noise_detector: bool = noise_switch(False)
    noise_band: float = setting(0.03, "its band on each side of the median, mV", 0.01, 0.3)
    noise_width: float = setting(0.85, "the width of its histogram, s", 0.05, 1.5)
    noise_threshold: float = setting(1.75, "trace length in the band that is noise, mV/s", 0.1, 50)

    @property
    @abstractmethod
    def detector_delay(self) -> int:
        """Samples from an R peak entering the detector to its decision leaving it."""

    @property
    @abstractmethod
    def detector_stages(self) -> tuple[Stage, ...]:
        """The detector's stages in signal order, without `ecg` and `decision`."""

    @abstractmethod
    def detector(self) -> Detector:
        """A model of the detector in its power-up state."""

    @property
    def classifies(self) -> bool:
        """Whether its beats carry a class."""
        return False

    @property
    def vets(self) -> bool:
        """Whether the shell, too, doubts what may be a standstill or too fast to count."""
        return bool(getattr(self, "vetting", False))

    @property
    def gated_height(self) -> int:
        """The shell drops each beat that is lower, in counts."""
        return counts(self.least_height)

    @property
    def missing(self) -> int:
        """The signed sample that stands for one that was not measured: the most negative."""
        return self.guard.missing

    @property
    def zero_code(self) -> int:
        """The code for 0 V on the core's input port."""
        return -self.missing if self.encoding == "unsigned" else 0

    @property
    def missing_code(self) -> int:
        """The code for a missing sample on that port. In offset binary it is 0."""
        return self.missing + self.zero_code

    def codes(self, samples: Ints) -> Ints:
        """Signed samples, which models and engines take, as that port takes them."""
        return samples + self.zero_code

    @property
    def guard(self) -> GuardSpec:
        return GuardSpec.design(
            self.rate,
            self.width,
            self.microvolts,
            deglitch=self.deglitch,
            leak=self.leak,
            rail=self.rail,
            looks_ahead=not self.triggers,
        )

    @property
    def adapter(self) -> AdapterSpec:
        return AdapterSpec.design(self.rate, self.guard.ecg_width, self.microvolts)

    @property
    def noise(self) -> NoiseSpec | None:
        if not self.noise_detector:
            return None
        per_mv, width = GAIN * 1000 / MICROVOLTS, samples(self.noise_width)
        threshold = round(self.noise_threshold * per_mv * width / RATE)
        return NoiseSpec(round(self.noise_band * per_mv), width, threshold)

    @property
    def decision_delay(self) -> int:
        """Samples from the detector's input to the reporter's."""
        return max(self.detector_delay, self.noise.delay if self.noise else 0)

    @property
    def reporter(self) -> ReporterSpec:
        step = Fraction(self.rate, RATE)
        return ReporterSpec(
            step=step,
            delay=self._front_delay + self.decision_delay * step,
            index_bits=self.index_bits,
            refractory=math.floor(self.refractory * self.rate),
            shortest=math.floor(SHORTEST_SHARE * self.refractory * self.rate) * self.vets,
            longest=round(self.longest_rr * self.rate),
            classes=self.classifies,
        )

    @property
    def latency(self) -> int:
        """Input samples that must follow an R peak, at most, for its beat to come out."""
        if self.adapter.is_identity:
            return int(self.reporter.delay)
        # An adapted sample is complete only after its centre, and positions are rounded.
        return math.ceil(self.reporter.delay + self.reporter.step / 2) + 1

    @property
    def stages(self) -> tuple[Stage, ...]:
        """Every stage in signal order, at 360 Hz, with its delay from the core's input."""
        stages = (
            Stage("ecg", "input with gaps and steps bridged, 5 µV per count"),
            *self.detector_stages,
            *(self.noise.stages if self.noise else ()),
            Stage(
                "decision",
                "1 beat, 2 doubt, 4 noise, 8 gap, 16 times the class",
                self.decision_delay,
            ),
        )
        return tuple(replace(stage, delay=stage.delay + self.ecg_delay) for stage in stages)

    @property
    def ecg_delay(self) -> int:
        """Samples at 360 Hz from the core's input to the detector's."""
        return round(self._front_delay * RATE / self.rate)

    @property
    def _front_delay(self) -> Fraction:
        return self.guard.delay + self.adapter.delay

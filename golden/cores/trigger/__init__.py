"""`trigger`: a convolutional network that looks only back, and gives a pulse at the R wave."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from ...blocks.network import SCORE_PER_LOGIT
from ...blocks.vetting import VettingSpec, clarity_stage, vetting_switch
from ...detector import Stage
from ...params import CoreParams
from ...settings import ParameterError, choice, setting
from ...units import counts, samples
from .pulse import PulseSpec
from .spec import EVEN_ODDS

if TYPE_CHECKING:
    from .model import TriggerModel


@dataclass(frozen=True, kw_only=True)
class TriggerParams(CoreParams):
    name: ClassVar[str] = "trigger"
    summary: ClassVar[str] = "a network with no look-ahead, and a pulse at the R wave; for gating"
    triggers: ClassVar[bool] = True

    deglitch: bool = setting(False, "remove glitches and pacing pulses, at a delay of 31 ms")
    confidence: float = setting(
        0.48, "a QRS complex must be this likely, for two frames", 0.1, 0.95
    )
    vetting: bool = vetting_switch()
    pulse_width: float = setting(0.02, "length of a pulse on `trigger`, s", 0.01, 0.2)
    pulse_delay: float = setting(0.0, "added to each pulse's time, but not to its beat's, s", 0, 1)
    pulse_level: str = choice("of `trigger` during a pulse", "high", "low")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.pulse.width >= self.lock_out:
            raise ParameterError("pulse_width must be shorter than refractory")

    @property
    def firing_score(self) -> int:
        odds = self.confidence / (1 - self.confidence)
        return EVEN_ODDS + round(SCORE_PER_LOGIT * math.log(odds))

    @property
    def lock_out(self) -> int:
        """Samples from one pulse to the next, at least. The reporter then drops no pulse's beat."""
        return math.ceil(self.reporter.refractory / self.reporter.step)

    @property
    def awaited_height(self) -> int:
        """The swing that a pulse waits for, in counts."""
        return counts(self.least_height)

    @property
    def gated_height(self) -> int:
        return 0  # a beat that the shell dropped would already have given its pulse

    @property
    def vetter(self) -> VettingSpec:
        return VettingSpec(self.vetting)

    @property
    def pulse(self) -> PulseSpec:
        width, delay = samples(self.pulse_width), samples(self.pulse_delay)
        return PulseSpec(width, delay, active_low=self.pulse_level == "low")

    @property
    def detector_delay(self) -> int:
        return 0

    @property
    def detector_stages(self) -> tuple[Stage, ...]:
        return (
            Stage("scale", "the gain control's logarithm of the signal's size"),
            Stage("scaled", "the network's input: high-passed and compressed"),
            Stage("score", "its log-odds of a QRS complex in eighths, plus 32"),
            Stage("noisiness", "its log-odds of heavy noise, likewise"),
            clarity_stage(0),
            Stage("trigger", "the level of the `trigger` output"),
        )

    def detector(self) -> "TriggerModel":
        from .model import TriggerModel  # Numba takes half a second to import

        return TriggerModel(self)

"""The judge that `multiband` and `convnet` share: it decides which candidates are beats.

A core proposes *candidates*. For each, *probes* read features from the signal's recent history,
a *tracker* sets them beside those of the beats so far, and a small network gives a score. The best
score within a hold time is a beat. A second network can then give that beat a class.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..blocks.network import SCORE_PER_LOGIT
from ..detector import Detector, Stage
from ..params import CoreParams
from ..settings import setting
from .bands import BANK
from .probes import SEARCH
from .spec import HOLD, JudgeSpec

if TYPE_CHECKING:
    from .model import Finder


@dataclass(frozen=True, kw_only=True)
class JudgedParams(CoreParams):
    confidence: float = setting(0.97, "a beat less likely than this is doubted", 0.5, 0.9999)
    noise_confidence: float = setting(
        0.5, "a beat this likely to lie in heavy noise is noisy", 0.5, 0.9999
    )
    classes: bool = setting(False, "give each beat the AAMI class N, S or V")

    @property
    @abstractmethod
    def judge(self) -> JudgeSpec:
        """What the judge reads of a candidate, and its networks."""

    @abstractmethod
    def finder(self) -> "Finder":
        """A model of the part before the judge, in its power-up state."""

    def detector(self) -> Detector:
        from .model import JudgedModel  # Numba takes half a second to import

        return JudgedModel(self)

    @property
    def classifies(self) -> bool:
        return self.classes

    @property
    def vets(self) -> bool:
        return True

    @property
    def sure_score(self) -> int:
        return _score(self.confidence)

    @property
    def noisy_score(self) -> int:
        return _score(self.noise_confidence) + 1

    @property
    def judging_delay(self) -> int:
        """Samples from an R peak entering the detector to its candidate being judged."""
        return BANK.delay("wave") + self.judge.ahead

    @property
    def detector_delay(self) -> int:
        return self.judging_delay + HOLD + SEARCH

    def stages_around(self, *proposing: Stage) -> tuple[Stage, ...]:
        """The filters' stages, the given ones that propose candidates, and the judge's."""
        delay = BANK.delay("wave")
        return (
            *(Stage(f"a{k}", f"scale-{k} low-pass", BANK.delay(f"a{k}")) for k in (1, 2, 3, 4)),
            Stage("wave", "the signal less its baseline", delay),
            *(Stage(f"d{k}", f"scale-{k} detail", delay) for k in (3, 4, 5)),
            Stage("envelope", "|d3| + |d4| + |d5|", delay),
            *proposing,
            Stage("candidate", "a candidate is being judged", self.judging_delay),
            Stage("score", "its log-odds in eighths; 0 rejects it", self.judging_delay),
        )


def _score(probability: float) -> int:
    return round(SCORE_PER_LOGIT * math.log(probability / (1 - probability)))

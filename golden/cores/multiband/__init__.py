"""`multiband`: wavelet envelope peaks, judged by a small network that follows shape and rhythm."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from ...detector import Stage
from ...judge import JudgedParams
from ...judge.spec import JudgeSpec
from .spec import JUDGE

if TYPE_CHECKING:
    from .finder import EnvelopePeaks


@dataclass(frozen=True, kw_only=True)
class MultibandParams(JudgedParams):
    name: ClassVar[str] = "multiband"
    summary: ClassVar[str] = "three wavelet bands and a small neural network; for Holter leads"

    @property
    def judge(self) -> JudgeSpec:
        return JUDGE

    @property
    def detector_stages(self) -> tuple[Stage, ...]:
        return self.stages_around()

    def finder(self) -> "EnvelopePeaks":
        from .finder import EnvelopePeaks

        return EnvelopePeaks()

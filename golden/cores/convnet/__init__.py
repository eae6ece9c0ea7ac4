"""`convnet`: a dilated convolutional network proposes beats, and `multiband`'s judge decides."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from ...detector import Stage
from ...judge import JudgedParams
from ...judge.bands import BANK
from ...judge.spec import JudgeSpec
from .spec import FRAME, JUDGE, PROPOSAL_DELAY, PROPOSER

if TYPE_CHECKING:
    from .finder import ProposalPeaks


@dataclass(frozen=True, kw_only=True)
class ConvnetParams(JudgedParams):
    name: ClassVar[str] = "convnet"
    summary: ClassVar[str] = "a convolutional network and a judge; for wearables, the most accurate"

    @property
    def judge(self) -> JudgeSpec:
        return JUDGE

    @property
    def detector_stages(self) -> tuple[Stage, ...]:
        return self.stages_around(
            Stage("scale", "the gain control's logarithm of the signal's size", BANK.delay("wave")),
            Stage("scaled", "the network's input: high-passed and compressed", BANK.delay("a1")),
            Stage("proposal", "its log-odds in eighths, plus 32", PROPOSAL_DELAY + FRAME // 2),
        )

    def finder(self) -> "ProposalPeaks":
        from .finder import ProposalPeaks

        return ProposalPeaks(PROPOSER.weights())

"""What a core's judge reads of a candidate, and the networks that it shows that to."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cache, cached_property

from ..blocks.network import Network
from .probes import Probes

HOLD = 70
"""Of two accepted candidates within this many samples, the higher score is the beat. At 250 bpm,
those of two beats can be only 72 apart."""
LONGEST_PAUSE = 2047
MEMORY_BITS = 3
"""Each beat moves the running means an eighth of the way."""
PULL_BITS = 4
"""A beat pulls on the template by at most what this many signed bits hold."""
LEARNING_BEATS = 8
"""So many beats after a reset have no class. Until twice as many, their pull has no limit."""
V_MARGIN = 24
"""Added to the score of V. A beat that is within it of being V is not called N, but unknown,
since one ventricular beat among the normal ones ruins a window's variability."""

PAUSE = "pause"
"""The first feature, which no probe reads: the logarithm of the time since the last beat."""

INTERVAL, JUMP = RHYTHM = ("interval", "jump")
"""The last two features, which only the classifier sees. One is the logarithm of the time between
R peaks. The other is the signed logarithm of how much that has changed since the last beat. Its
spread stays low through a few premature beats, but not in fibrillation."""
INTERVAL_BITS, JUMP_BITS = 5, 3
"""The fractional bits of those logarithms."""
INTERVAL_ORIGIN = 6 << INTERVAL_BITS
"""The feature spans the four octaves from 64 samples."""
JUMP_WIDTH = 8


class View(IntEnum):
    """How the tracker shows a feature. The signed ones need a feature of at most 7 bits.

    The *template* is a running mean that ectopic beats hardly move: early beats are left out of
    it, and no other may pull it far. Only a core that classifies keeps one.
    """

    VALUE = 0
    CHANGE = 1  # from the running mean over beats
    DEVIATION = 2  # the size of that change
    STEP = 3  # from the last beat
    SPREAD = 4  # the running mean of the beats' deviations
    OFFSET = 5  # from the template
    DISTANCE = 6  # the size of that offset


Inputs = tuple[tuple[str, View], ...]


def views(view: View, *features: str) -> Inputs:
    return tuple((feature, view) for feature in features)


@dataclass(frozen=True, eq=False)
class JudgeSpec:
    channels: tuple[str, str, str, str]
    """The stages that the history holds."""
    ahead: int
    """Samples after a candidate that are known when it is judged."""
    probes: Probes
    inputs: Inputs
    network: Network
    """Its outputs are the scores for being a beat and for lying in heavy noise. Any inputs that it
    has beyond `inputs` come first, and are the *context* that the core gives with a candidate."""
    class_inputs: Inputs
    classifier: Network
    """Its outputs are the scores of S and of V, each against N."""

    @cached_property
    def features(self) -> tuple[str, ...]:
        return (PAUSE, *self.probes, *RHYTHM)

    @cache  # noqa: B019 - specs are constants
    def numbered(self, inputs: Inputs) -> list[tuple[int, View]]:
        return [(self.features.index(feature), view) for feature, view in inputs]

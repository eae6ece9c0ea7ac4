"""`convnet`'s table of layers, and what its judge is told."""

from pathlib import Path

from ...blocks.network import Layer, Network, dense
from ...judge import features
from ...judge.bands import BANK
from ...judge.probes import FIRST_ANCHOR, UNITY, Probe, largest
from ...judge.spec import JudgeSpec, View, views

FRAME = 8
"""Samples from one run of the network to the next, which makes 45 frames a second."""
DECIMATION = 2
CHANNELS = 16
EVEN_ODDS = 32
"""The network's output where a beat is as likely as not. At 0, it is 1 in 55 or less."""


def _centred(dilation: int) -> Layer:
    return Layer(CHANNELS, CHANNELS, 3, dilation, ahead=1)


def _backward(dilation: int) -> Layer:
    return Layer(CHANNELS, CHANNELS, 3, dilation)


PROPOSER = Network(
    (
        Layer(FRAME // DECIMATION, CHANNELS, taps=7, ahead=3, folded=True),
        *map(_centred, (1, 2, 4, 8)),
        *map(_backward, (16, 27, 40)),
        *map(_centred, (9, 2)),
        Layer(CHANNELS, 1),
    ),
    Path(__file__).with_name("proposer.txt"),
)
FRAMES_AHEAD = sum(layer.ahead * layer.dilation for layer in PROPOSER.layers)
"""The output describes the frame that came in this many frames ago."""
PROPOSAL_DELAY = BANK.delay("a1") + FRAME // 2 + FRAME * FRAMES_AHEAD
"""Samples from an R peak entering the detector to the network's answer to it, give or take half
a frame. That answer is known to be a peak, and so a candidate, one frame later."""
PROPOSAL_OFFSET = FIRST_ANCHOR - UNITY
"""Added to a proposal in the history, so that a probe before any anchor reads it unchanged."""

_AHEAD = PROPOSAL_DELAY + FRAME - BANK.delay("wave")
_NOW = _AHEAD - FRAME  # the history gets each proposal as it is made, so this is the candidate's

_PROBES = {
    "proposal": Probe("proposal", range(_NOW, _NOW + 1)),
    **largest("proposal", *(_NOW - FRAME * back for back in (60, 36, 22, 12, 3)), step=FRAME),
    "height": Probe("envelope", range(-10, 11, 2), anchor=True),
    **largest("envelope", -296, -190, -110, -56, -22),
    **largest("envelope", 24, 58, 112, _AHEAD),
    **features.SURROUNDINGS,
    **features.waveform(on_peak=True),
}
_INPUTS = (
    *features.values(_PROBES),
    *features.LIKENESS,
    *views(View.CHANGE, "proposal"),
)
_CLASS_INPUTS = features.class_inputs(_PROBES)

# The context is the candidate's frame in the proposer's last hidden layer. With the proposer, the
# first network fits six RAMB18.
JUDGE = JudgeSpec(
    channels=("wave", "envelope", "d3", "proposal"),
    ahead=_AHEAD,
    probes=_PROBES,
    inputs=_INPUTS,
    network=Network(
        dense(CHANNELS + len(_INPUTS), 38, 20, 2), Path(__file__).with_name("judge.txt")
    ),
    class_inputs=_CLASS_INPUTS,
    classifier=Network(
        dense(len(_CLASS_INPUTS), 32, 16, 2), Path(__file__).with_name("classifier.txt")
    ),
)

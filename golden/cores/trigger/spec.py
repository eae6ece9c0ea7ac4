"""`trigger`'s table of layers, and what its two scores mean."""

from pathlib import Path

from ...blocks.network import Layer, Network

FRAME = 4
"""Samples from one run of the network to the next, which makes 90 frames a second."""
CHANNELS = 16

# Every tap looks back, 2.7 s in all. The last dilation is the most that fits in 4,096 bytes.
NETWORK = Network(
    (
        Layer(FRAME, CHANNELS, taps=6, folded=True),
        *(Layer(CHANNELS, CHANNELS, 3, dilation) for dilation in (1, 2, 4, 8, 16, 32, 56)),
        Layer(CHANNELS, 2),
    ),
    Path(__file__).with_name("network.txt"),
)
"""Its scores say that a QRS complex is under way, and that the noise is heavy."""
EVEN_ODDS = 32
"""Either score where that is as likely as not."""
CLEAR_SCORE = 52
"""At these odds, 12 to 1, the core fires at once. Below them it waits for a second frame over its
threshold, which a P wave or a twitch seldom gives, and then calls the beat faint."""
SURE_SCORE = 38
"""A pulse whose score falls again without reaching this, odds of 2 to 1, may have been false."""
FAINT_NOISINESS, BURIED_NOISINESS = 24, 32
"""From these values of the second score, a beat is faint or buried."""

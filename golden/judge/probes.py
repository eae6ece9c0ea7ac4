"""Probes, each of which reads one feature of a candidate from the signal's recent history.

The history holds logarithms, in sixteenths of an octave. A feature is a logarithm less that of
the last *anchor* probe, so the signal's gain drops out with no divider.
"""

from dataclasses import dataclass
from itertools import pairwise

DEPTH = 512
"""Samples of history."""
SEARCH = 20
"""The R peak is the waveform's largest swing within this many samples of the candidate."""
SAME_SIGN_BONUS = 2
"""In that search, a swing with the sign of the last R peak counts an eighth of an octave more.
Otherwise a beat whose R and S waves are alike in size would lie now on one and now on the other."""
MEAN_COUNT = 16
UNITY = 64
"""The feature for a logarithm equal to the anchor's; it spans four octaves on each side."""
FIRST_ANCHOR = 128
WAVE = "wave"
"""The only channel of the history that has a sign."""


@dataclass(frozen=True)
class Probe:
    """The largest, or the mean, of a channel at `offsets` from the candidate."""

    channel: str
    offsets: range
    mean: bool = False
    anchor: bool = False
    on_peak: bool = False
    """The offsets count from the swing that `PEAK` has found, and not from the candidate."""


Probes = dict[str, Probe]

PEAK = {"peak": Probe(WAVE, range(-SEARCH, SEARCH + 1), anchor=True)}
"""The waveform's largest swing, which gives the points after it their scale and their sign."""


def largest(channel: str, *edges: int, step: int = 2) -> Probes:
    """A probe for the largest value between each two edges."""
    return {f"{channel} max {a}": Probe(channel, range(a, b, step)) for a, b in pairwise(edges)}


def mean(channel: str, start: int, step: int) -> Probes:
    offsets = range(start, start + MEAN_COUNT * step, step)
    return {f"{channel} mean {start}": Probe(channel, offsets, mean=True)}


def points(*offsets: int, on_peak: bool = False) -> Probes:
    """A probe for the waveform at each offset."""
    return {f"wave {n}": Probe(WAVE, range(n, n + 1), on_peak=on_peak) for n in offsets}

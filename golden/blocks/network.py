"""Small integer neural networks: their layers, their arithmetic, and the files of their weights.

A network is a table of layers. The model, the gateware and the training all read the same table.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..units import Ints

BIAS_SHIFT = 8
SUM_SHIFT = 6
LARGEST = 127
"""A neuron gives `((bias << BIAS_SHIFT) + sum(weight * input)) >> SUM_SHIFT`, from 0 to this."""
SCORE_PER_LOGIT = 8
"""A *score* is an output neuron's value, read as log-odds in eighths."""
CLOSE_WIDTH = 6
"""A score is *close* if it fitted so many signed bits before its limits: odds of under 55 to 1."""


@dataclass(frozen=True)
class Layer:
    """Each neuron reads `taps` frames of the layer before, newest first, `dilation` frames apart.

    A layer with one tap has no memory, and is an ordinary dense layer.
    """

    width: int
    """Values in one frame of its input."""
    neurons: int
    taps: int = 1
    dilation: int = 1
    ahead: int = 0
    """How many of its taps lie after the time that its output describes."""
    folded: bool = False
    """A negative sum gives its ones' complement, not 0, so a filter answers to either polarity."""

    @property
    def shape(self) -> tuple[int, int]:
        """One row for each neuron: its bias, then its weights, tap by tap."""
        return self.neurons, 1 + self.taps * self.width

    @property
    def reach(self) -> int:
        """The age of the oldest frame that it reads."""
        return (self.taps - 1) * self.dilation


Layers = tuple[Layer, ...]
Weights = tuple[Ints, ...]
"""An array of signed bytes for each layer, in that layer's `shape`."""


def dense(*sizes: int) -> Layers:
    """Dense layers from the first size, which is that of the input, to the last."""
    return tuple(Layer(width, neurons) for width, neurons in pairwise(sizes))


@dataclass(frozen=True)
class Network:
    layers: Layers
    file: Path
    """Where its trained weights are kept."""

    @property
    def size(self) -> int:
        """Bytes of weights, which is also the clocks that it takes on one multiplier."""
        return sum(rows * columns for rows, columns in (layer.shape for layer in self.layers))

    @cache  # noqa: B019 - networks are constants
    def weights(self) -> Weights:
        rows = iter(_rows(self.file.read_text(encoding="utf-8").splitlines()))
        return tuple(
            np.array([next(rows) for _ in range(layer.neurons)], np.int32).reshape(layer.shape)
            for layer in self.layers
        )


def _rows(lines: Iterable[str]) -> list[list[int]]:
    return [[int(word) for word in line.split()] for line in lines if line and line[0] != "#"]


def format_weights(weights: Weights) -> str:
    text = "# Written by `make weights`. Each line is a neuron: its bias, then its weights.\n"
    for number, layer in enumerate(weights, 1):
        text += f"\n# layer {number}\n"
        text += "".join(" ".join(f"{w:4d}" for w in row) + "\n" for row in layer.tolist())
    return text

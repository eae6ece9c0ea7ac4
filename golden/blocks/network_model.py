"""The model of a network, for layers whose inputs do not depend on earlier decisions."""

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

from .network import BIAS_SHIFT, LARGEST, SUM_SHIFT, Layers, Weights


class NetworkModel:
    """Runs a table of layers on a stream of frames. Before the first, every value is zero."""

    def __init__(self, layers: Layers, weights: Weights) -> None:
        self._layers = layers
        self._past = [np.zeros((layer.reach, layer.width), np.float32) for layer in layers]
        # No sum needs more than the 24 bits that a float holds exactly, and floats are far quicker.
        self._weights = [(rows[:, 1:].T / 2**SUM_SHIFT).astype(np.float32) for rows in weights]
        self._biases = [
            (rows[:, 0] << BIAS_SHIFT - SUM_SHIFT).astype(np.float32) for rows in weights
        ]

    # The products are small. Threads gain nothing, and on a busy machine they lose tenfold.
    @ThreadpoolController().wrap(limits=1, user_api="blas")
    def process(self, frames: NDArray[np.integer]) -> list[NDArray[np.float32]]:
        """Takes one row for each frame. Gives each layer's outputs likewise, as whole numbers."""
        values, outputs = frames.astype(np.float32), []
        for k, layer in enumerate(self._layers):
            joined = np.concatenate([self._past[k], values])
            self._past[k] = joined[len(frames) :].copy()
            values = np.tile(self._biases[k], (len(frames), 1))
            for tap, weights in enumerate(np.split(self._weights[k], layer.taps)):
                start = layer.reach - tap * layer.dilation
                values += joined[start : start + len(frames)] @ weights
            np.floor(values, out=values)
            if layer.folded:
                np.maximum(values, -1 - values, out=values)
            outputs.append(values.clip(0, LARGEST, out=values))
        return outputs

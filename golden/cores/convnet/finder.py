"""`convnet`'s candidates: the peaks of the convolutional network's output."""

import numpy as np
from numpy.typing import NDArray

from ...blocks.history import History
from ...blocks.network import Weights
from ...blocks.network_model import NetworkModel
from ...blocks.picker import SlopePeaks
from ...blocks.scaler import Scaler
from ...detector import Taps
from ...judge.bands import Bands
from ...judge.scanner import Candidates, Scanner, logarithm
from ...units import Ints
from .spec import CHANNELS, DECIMATION, FRAME, JUDGE, PROPOSAL_OFFSET, PROPOSER


class Framer:
    """Filters and scales the signal, and cuts it into the network's frames."""

    def __init__(self) -> None:
        self._bands = Bands()
        self._scaler = Scaler()
        self._unframed = np.zeros(0, np.int32)

    def process(self, ecg: Ints) -> tuple[Taps, NDArray[np.int8], NDArray[np.intp]]:
        """The stages so far, a row for each frame that is complete, and the sample that ends it."""
        taps = self._bands.process(ecg)
        taps["scale"], taps["scaled"] = self._scaler.process(
            taps["a1"], logarithm(taps, "envelope")
        )
        ends = np.arange(FRAME - 1 - len(self._unframed), len(ecg), FRAME)
        joined = np.concatenate([self._unframed, taps["scaled"]])
        framed, self._unframed = np.split(joined, [FRAME * len(ends)])
        return (
            taps,
            framed.reshape(-1, FRAME)[:, DECIMATION - 1 :: DECIMATION].astype(np.int8),
            ends,
        )


class ProposalPeaks:
    def __init__(self, weights: Weights) -> None:
        self._framer = Framer()
        self._network = NetworkModel(PROPOSER.layers, weights)
        self._proposals = History(1)
        self._hidden = np.zeros((1, CHANNELS), np.float32)
        self._peaks = SlopePeaks()
        self._scanner = Scanner(JUDGE)

    def process(self, ecg: Ints) -> tuple[Taps, Candidates]:
        taps, frames, ends = self._framer.process(ecg)
        *_, hidden, output = self._network.process(frames)
        proposals = output[:, 0].astype(np.int32)
        is_peak = self._peaks.process(proposals) > 0

        # A peak is known one frame late, so its own frame is the one before.
        hidden = np.concatenate([self._hidden, hidden])
        context, self._hidden = hidden[:-1][is_peak].astype(np.int8), hidden[-1:]

        held_for = np.diff(ends, prepend=0, append=len(ecg))
        taps["proposal"] = np.repeat(self._proposals.extend(proposals), held_for)
        taps["candidate"] = np.zeros(len(ecg), np.int32)
        taps["candidate"][ends[is_peak]] = 1
        logs = {name: logarithm(taps, name) for name in JUDGE.channels if name != "proposal"}
        logs["proposal"] = taps["proposal"] + PROPOSAL_OFFSET
        return taps, self._scanner.process(taps, logs, context)

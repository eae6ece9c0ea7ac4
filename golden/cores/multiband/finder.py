"""`multiband`'s candidates: the peaks of the envelope."""

import numpy as np

from ...blocks.history import History
from ...blocks.picker import Picker, SlopePeaks
from ...detector import Taps
from ...judge.bands import Bands
from ...judge.scanner import Candidates, Scanner, logarithm
from ...units import Ints
from .spec import FLOOR, JUDGE, PICKER, WAIT


class EnvelopePeaks:
    def __init__(self) -> None:
        self._bands = Bands()
        self._peaks = SlopePeaks()
        self._picker = Picker(PICKER)
        self._wait = History(WAIT, np.bool_)
        self._scanner = Scanner(JUDGE)

    def process(self, ecg: Ints) -> tuple[Taps, Candidates]:
        taps = self._bands.process(ecg)
        peaks = self._peaks.process(taps["envelope"])
        due = self._wait.delay(self._picker.process(peaks * (peaks >= FLOOR)))
        taps["candidate"] = due.astype(np.int32)
        logs = {name: logarithm(taps, name) for name in JUDGE.channels}
        return taps, self._scanner.process(taps, logs)

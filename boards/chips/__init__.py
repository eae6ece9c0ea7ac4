"""Strict models of the ECG chips, in C++, for the simulated board."""

import ctypes
from enum import IntFlag
from pathlib import Path

import numpy as np

from ...ecg.synthetic import synthetic

ECG_SECONDS, ECG_RATE = 60, 2000


class Fault(IntFlag):
    """What can be wrong with a simulated chip. `model.h` has the same numbers."""

    NONE = 0
    UNPLUGGED = 1
    FLOATS_HIGH = 2
    """Pins that nothing drives read as 1, and otherwise as 0."""
    LEAD_OFF = 4
    WRONG_IDENTITY = 8
    NO_CLOCK = 16
    SATURATED = 32


def sources(chip: str) -> dict[str, str]:
    """The headers that give a C++ driver that chip's model, once it includes `chip.h`."""
    here = Path(__file__).parent
    names = {"model.h": "model.h", "chip.h": f"{chip}.h"}
    return {name: (here / file).read_text(encoding="utf-8") for name, file in names.items()}


class ChipModel:
    """A chip from power-up, with a synthetic ECG. `library` was built with `sources`."""

    def __init__(self, library: ctypes.CDLL) -> None:
        self._library = library
        library.chip_open.restype = ctypes.c_void_p
        library.chip_refusal.restype = ctypes.c_char_p
        recording, _ = synthetic(ECG_SECONDS, rate=ECG_RATE)
        ecg = np.asarray(recording.millivolts, np.float32)
        self.handle = ctypes.c_void_p(library.chip_open(ecg.tobytes(), len(ecg), ECG_RATE))

    @property
    def refusal(self) -> str:
        """The first rule of the data sheet that was broken, after which it answers no more."""
        return self._library.chip_refusal(self.handle).decode()

    def suffer(self, faults: Fault) -> None:
        self._library.chip_suffer(self.handle, int(faults))

    def close(self) -> None:
        self._library.chip_close(self.handle)

"""How a detector that is not one of our cores takes its samples."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..golden.settings import Settings, choice, setting
from ..golden.units import Ints

_CORE_WIDTHS, _CORE_MICROVOLTS = (12, 24), (0.01, 50)


@dataclass(frozen=True, kw_only=True)
class SampleFormat(Settings):
    """It allows more than a core's parameters do, and has no code for a missing sample."""

    width: int = setting(16, "bits per sample", 8, 32)
    encoding: str = choice("two's complement, or offset binary", "signed", "unsigned")
    microvolts: float = setting(5.0, "µV per count", 0.001, 1000)

    @classmethod
    def of(cls, settings: Mapping[str, object], width: int = 16) -> Self:
        ours = {name: settings[name] for name in cls.__dataclass_fields__ if name in settings}
        return cls(width=width).with_settings(ours)

    @property
    def core_settings(self) -> dict[str, object]:
        """The nearest that a core takes. Engines carry signed samples of that width."""
        width, microvolts = (
            np.clip(self.width, *_CORE_WIDTHS),
            np.clip(self.microvolts, *_CORE_MICROVOLTS),
        )
        return {"width": width, "encoding": "signed", "microvolts": microvolts}

    @property
    def used_bits(self) -> int:
        return min(self.width, _CORE_WIDTHS[1])

    @property
    def limit(self) -> int:
        """The largest signed sample, of either sign."""
        return (1 << self.used_bits - 1) - 1

    @property
    def zero_code(self) -> int:
        return (self.encoding == "unsigned") << self.width - 1

    def codes(self, samples: Ints, missing: int) -> NDArray[np.int64]:
        """What the detector gets. In place of a `missing` sample, that is the one before."""
        padded = np.concatenate([[0], samples]).astype(np.int64)
        latest = np.maximum.accumulate(np.arange(len(padded)) * (padded != missing))
        return padded[latest[1:]].clip(-self.limit, self.limit) + self.zero_code

    def microvolts_to_fit(self, millivolts: float) -> float:
        """The scale, to two digits, at which a signal of that amplitude does not clip."""
        exact = 1000 * millivolts / self.limit
        step = 10.0 ** (math.floor(math.log10(exact)) - 1)
        return math.ceil(exact / step) * step

"""What a host must know of release 0.1.0, whose boards do not state their latency."""

import math
from collections.abc import Mapping

from ..golden.units import RATE, samples

_FRONT = 9  # input samples in the guard and the rate adapter, at most


def latency(core: str, values: Mapping[str, float]) -> int:
    """That release's latency with these parameters, in input samples, or a little more."""

    def span(name: str) -> int:
        return samples(values.get(name, 0))

    delay = 0  # in samples at 360 Hz; the constants are the filters' delays, at their longest
    match core:
        case "swt":
            delay = 41 + span("hold")
        case "threshold":
            delay = 1 + span("hold")
        case "multiband":
            delay = 260
        case "envelope":
            delay = 85 + span("reach")
        case "double-diff":
            delay = 17 + max(span("reach"), 2 + span("hold") + span("region"))
        case "derivative":
            window = span("overlap") * round(values["window"] / values["overlap"])
            rivals = max(span("hold"), span("shadow"))
            delay = 213 + span("max_filter") // 2 + 3 * span("offset") + window + rivals
    if values["noise_detector"]:
        delay = max(delay, 38 + span("noise_width") // 2)
    return math.ceil(delay * values["rate"] / RATE) + _FRONT

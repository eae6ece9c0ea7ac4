"""Step 6: whether the lead that was chosen looks like an ECG, and if not, whether another does."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...support.errors import InputError
from .channel import Channel, Findings, Request
from .leads import is_ecg

_UNLIKE, _LIKE = 7, 10  # of `sharpness`. Between them it decides nothing.

_WINDOW_SECONDS, _WINDOWS = 3, 24
_LAG_SECONDS = 0.02
_FEWEST_LEVELS = 12  # the steps of a flag or of a slow measure are sharp too
_MOST_RIVALS, _MOST_SAMPLES = 16, 30_000_000  # each rival takes another reading of the file


def sharpness(values: NDArray[np.float32], rate: float) -> float:
    """The kurtosis of the signal's bends over 20 ms, in a typical three seconds.

    An ECG bends sharply in each QRS complex and hardly at all between them, which gives over 10 in
    every record of MIT-BIH. Noise and breathing give about 3, and a finger pulse about 6. No gain
    or offset sways it.
    """
    lag, window = max(1, round(_LAG_SECONDS * rate)), round(_WINDOW_SECONDS * rate)
    found = []
    for start in range(0, max(1, len(values) - window + 1), max(window, len(values) // _WINDOWS)):
        part = values[start : start + window].astype(np.float64)
        part = part[np.isfinite(part)]
        if len(part) > 10 * lag and len(np.unique(part)) >= _FEWEST_LEVELS:
            bends = np.cumsum(part - part[0])
            for _ in range(3):  # the first smooths, which also takes out most of any mains hum
                bends = bends[lag:] - bends[:-lag]
            found.append(np.mean(bends**4) / (np.mean(bends**2) ** 2 or np.inf))
    return float(np.median(found or 0))


def checked(
    channel: Channel, rate: float, request: Request, reread: Callable[[Request], Channel]
) -> Channel:
    """The channel, or a lead that is plainly the ECG, if no name or option chose this one."""
    found = request.findings
    if request.lead is not None or len(found.leads) < 2:
        return channel
    if (own := sharpness(channel.values, rate)) > _UNLIKE:
        return channel

    others = [k for k in range(len(found.leads)) if k != found.chosen]
    others.sort(key=lambda k: not is_ecg(found.leads[k]))
    for k in others[: np.clip(_MOST_SAMPLES // len(channel.values), 1, _MOST_RIVALS)]:
        unique = found.leads[k] and found.leads.count(found.leads[k]) == 1
        again = replace(request, lead=found.leads[k] if unique else str(k), findings=Findings())
        with suppress(InputError):
            rival = reread(again)
            if sharpness(rival.values, rival.rate or rate) < max(_LIKE, 2 * own):
                continue
            ours, theirs = (f"signal {n} {found.leads[n]}".strip() for n in (found.chosen, k))
            verdict = f"{ours} does not look like an ECG, but {theirs} does"
            if _is_named_as_ecg(found):
                request.warn(f"{verdict}; --lead {k} reads that")
                return channel
            found.warnings[:] = again.findings.warnings
            request.warn(f"{verdict}, so reading that; --lead {found.chosen} overrides")
            return rival
    return channel


def _is_named_as_ecg(found: Findings) -> bool:
    """What all the names begin with is the device's name, and says nothing of one signal."""
    label = found.leads[found.chosen]
    starts = (label[: gap.end()] for gap in re.finditer(r"[\W_]", label))
    shared = [start for start in starts if all(name.startswith(start) for name in found.leads)]
    return is_ecg(label.removeprefix(max(shared, default="")))

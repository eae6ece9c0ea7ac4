"""From a file's own numbers to a rate and millivolts."""

import math

import numpy as np
from numpy.typing import NDArray

from ..support.errors import InputError
from .formats.channel import MAX_DAYS, MAX_RATE, MIN_RATE, Channel, Request
from .recording import live_values

_TYPICAL_QRS_MV = 1.5
_PLAUSIBLE_QRS_MV = (0.01, 100)


def settle_rate(channel: Channel, request: Request) -> float:
    """`force_fs`, or the file's own rate where it has a usable one, or else `fs`."""
    fs, forced = request.fs, request.force_fs is not None
    usable = channel.rate is not None and MIN_RATE <= channel.rate <= MAX_RATE
    rate = request.force_fs if forced else channel.rate if usable or fs is None else fs
    if rate is None:
        raise InputError("it does not state its sample rate; give it with --fs HZ")
    if not MIN_RATE <= rate <= MAX_RATE:
        raise InputError(
            f"a rate of {rate:g} Hz is outside {MIN_RATE} to {MAX_RATE:,} Hz; "
            "give the true one with --force-fs"
        )
    if len(channel.values) > MAX_DAYS * 86_400 * rate:
        raise InputError(f"longer than the limit of {MAX_DAYS} days; split it")
    if fs is not None and not forced and not math.isclose(fs, rate, rel_tol=1e-4):
        request.warn(f"using its own rate of {rate:g} Hz, not --fs {fs:g}; --force-fs overrides it")
    return float(rate)


def to_millivolts(
    channel: Channel, rate: float, gain: float | None, request: Request
) -> NDArray[np.float32]:
    """Scale the channel's values in place: by `gain`, by its own, or else to fit."""
    values = channel.values
    values[np.isinf(values)] = np.nan
    height = _qrs_height(values, rate)
    if not height and np.isnan(values).all():
        request.warn("every sample is missing")
    gain = gain or channel.gain
    if not gain:
        gain = _round_gain(height / _TYPICAL_QRS_MV) if height else 1.0
        request.warn(f"no unit given, so scaled to fit: {gain:g} to the mV; --gain overrides")
        if len(live := live_values(values)):
            values -= np.median(live)
    elif height and not _PLAUSIBLE_QRS_MV[0] < height / abs(gain) < _PLAUSIBLE_QRS_MV[1]:
        request.warn(f"beats would be {height / abs(gain):.3g} mV tall; check --gain")
    values /= gain
    return values


def _qrs_height(values: NDArray[np.float32], rate: float) -> float:
    """The steepest 40 ms in a typical two seconds, which neither wander nor an artefact sways."""
    lag, window = round(0.04 * rate), round(2 * rate)
    heights = []
    for start in range(0, len(values), max(window, len(values) // 200)):
        part = values[start : start + window].astype(np.float64)
        heights.append(np.fmax.reduce(np.abs(part[lag:] - part[:-lag]), initial=0))
    return float(np.median([height for height in heights if height] or 0))


def _round_gain(gain: float) -> float:
    """The nearest of 1, 2, 5, 10 and so on, which is often the true gain."""
    decade = 10.0 ** math.floor(math.log10(gain))
    return min((decade * m for m in (1, 2, 5, 10)), key=lambda g: abs(math.log(g / gain)))

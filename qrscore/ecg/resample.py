"""Windowed-sinc resampling between any two rates, a block at a time.

A library resampler would ring at a lead-off edge, spread a NaN over its whole kernel, and turn
a large offset into ripple. Here the signal is cut into stretches at every gap and every stuck
run, and no kernel reaches out of the stretch that it is centred in.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

STUCK_S = 0.05  # a value held this long is a rail or a loose lead
_LOBES = 8  # of the sinc, on each side
_PHASES = 1024
_KAISER_BETA = 7.0
_BLOCK = 1 << 18  # values worked on at once


def resampled_length(length: int, source_rate: float, rate: float) -> int:
    """How many samples at `rate` lie between the first and the last source sample."""
    return math.floor((length - 1) * rate / source_rate + 1e-6) + 1 if length else 0


def resampled_blocks(
    signal: NDArray[np.floating], source_rate: float, rate: float
) -> Iterator[tuple[int, NDArray[np.float64]]]:
    """Yield the signal at `rate` as (index of the first sample, samples)."""
    if source_rate == rate:
        for start in range(0, len(signal), _BLOCK):
            yield start, signal[start : start + _BLOCK].astype(np.float64)
        return

    step = source_rate / rate
    taps, kernels = _kernels(step)
    stuck = max(3, round(STUCK_S * source_rate))
    margin = len(taps) + stuck
    length = resampled_length(len(signal), source_rate, rate)
    block = max(1, _BLOCK // len(taps))
    for start in range(0, length, block):
        position = np.arange(start, min(start + block, length)) * step
        first = max(0, int(position[0]) - margin)
        source = signal[first : int(position[-1]) + margin].astype(np.float64)
        if np.isnan(source).all():  # a gap of hours is passed over quickly
            yield start, np.full(len(position), np.nan)
            continue
        position -= first

        edges = _stretch_edges(source, stuck)
        stretch = np.searchsorted(edges, position + 0.5, side="right")
        whole = position.astype(np.intp)
        index = whole[:, None] + taps
        np.clip(index, edges[stretch - 1, None], edges[stretch, None] - 1, out=index)

        phase = np.rint((position - whole) * _PHASES).astype(np.intp)
        # Filtering the difference from one of its own samples leaves a flat run exactly flat.
        level = source[index[:, len(taps) // 2]]
        yield start, level + np.einsum("ij,ij->i", source[index] - level[:, None], kernels[phase])


def _kernels(step: float) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """Tap offsets, and their weights for each fraction of a sample, each with unit DC gain."""
    stretch = max(1.0, step)  # going down in rate, the sinc widens into an anti-alias filter
    half = math.ceil(_LOBES * stretch)
    taps = np.arange(1 - half, half + 1)
    distance = taps - np.linspace(0, 1, _PHASES + 1)[:, None]
    window = np.i0(_KAISER_BETA * np.sqrt(1 - (distance / half) ** 2))
    kernels = np.sinc(distance / stretch) * window
    return taps, kernels / kernels.sum(axis=1, keepdims=True)


def _stretch_edges(signal: NDArray[np.float64], stuck: int) -> NDArray[np.intp]:
    """Where gaps and runs of `stuck` equal values begin and end, and the signal's own ends."""
    runs = np.flatnonzero(np.r_[True, signal[1:] != signal[:-1], True])
    long = np.diff(runs) >= stuck
    gaps = np.flatnonzero(np.diff(np.isnan(signal))) + 1
    return np.unique(np.r_[0, runs[:-1][long], runs[1:][long], gaps, len(signal)])

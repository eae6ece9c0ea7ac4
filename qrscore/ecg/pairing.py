"""Which detection goes with which true beat, by the rules of WFDB's `bxb`."""

from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

from .reference import NEVER, Reference

WINDOW_S = 0.15
UNPAIRED = -1


def pair(reference: Reference, detections: NDArray[np.int64], from_s: float) -> NDArray[np.int64]:
    """A row for each scored pair or lone mark, in time order. `detections` must be sorted.

    A row holds the index of a true beat and the index of a detection. One of them is `UNPAIRED`
    for a missed or a false beat.
    """
    window = int(WINDOW_S * reference.rate + 0.5)
    start = int(from_s * reference.rate + 0.5)
    end = reference.end or NEVER - 1
    truth = [*reference.sample.tolist(), NEVER, NEVER]
    found = [*detections.tolist(), NEVER, NEVER]
    rows = []

    # A pair may straddle the start, in either order.
    i, j = bisect_left(truth, start), bisect_left(found, start)
    first, distance = truth[i], abs(truth[i] - found[j])
    if j and first - found[j - 1] <= window and first - found[j - 1] < distance:
        rows.append((i, j - 1))
        i += 1
    elif start and found[j] - start <= window and abs(first - found[j + 1]) < distance:
        j += 1

    while min(truth[i], found[j]) <= end:
        if found[j] < truth[i]:
            paired = _takes(found[j], found[j + 1], truth[i], truth[i + 1], window)
        else:
            paired = _takes(truth[i], truth[i + 1], found[j], found[j + 1], window)
        if paired:
            rows.append((i, j))
            i, j = i + 1, j + 1
        elif found[j] < truth[i]:
            if not any(onset <= found[j] <= stop for onset, stop in reference.flutter):
                rows.append((UNPAIRED, j))
            j += 1
        else:
            rows.append((i, UNPAIRED))
            i += 1
    return np.array(rows, np.int64).reshape(-1, 2)


def _takes(early: int, early_next: int, late: int, late_next: int, window: int) -> bool:
    """Whether `early` takes `late`: its successor is no better, or has a better match ahead."""
    rival = abs(late - early_next)
    return late - early <= window and (late - early < rival or abs(late_next - early_next) < rival)

"""Tables whose rows each hold a packet of successive samples, rather than several leads.

In a packet each cell is nearer to the next, and the last to the first of the next row, than it is
to the cell below. Leads never are, however much alike.
"""

from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from ...support.errors import InputError

_NEARER = 0.8


def find_packet(table: NDArray[np.float64]) -> slice:
    """The columns of the packet, which are none in most tables."""
    packet = _best_run(table)
    for channels in range(2, 1 if packet.stop else min(8, table.shape[1] // 3) + 1):
        if len(table.T[::channels][_best_run(table[:, ::channels])]) > 2:
            raise InputError(
                f"its rows hold packets of {channels} interleaved channels; export the ECG's alone"
            )
    return packet


def _best_run(table: NDArray[np.float64]) -> slice:
    if table.shape[1] < 2:
        return slice(0)
    # Squares let the beats outweigh noise, and plain distances a pacemaker's spikes. The change
    # from row to row is free of any mains hum that repeats with the rows.
    trials = ((table, 2), (table, 1), (np.diff(table, axis=0), 2))
    return max((_linked(*trial) for trial in trials), key=lambda run: run.stop - (run.start or 0))


def packet_lengths(packets: NDArray[np.floating]) -> NDArray[np.intp]:
    """How many samples each row holds, up to its last that is not missing."""
    return packets.shape[1] - np.isfinite(packets[:, ::-1]).argmax(axis=1)


def _linked(table: NDArray[np.float64], power: int) -> slice:
    def apart(a: NDArray[np.float64], b: NDArray[np.float64]) -> NDArray[np.float64]:
        steps = np.ma.masked_invalid(np.abs(a - b) ** power)
        return np.ma.filled(steps.mean(axis=0), np.inf) ** (1 / power)

    down = apart(table[1:], table[:-1])
    usual = np.median(down)
    linked = apart(table[:, 1:], table[:, :-1]) < _NEARER * usual
    if len(table) > 50:  # a slow measure, such as the battery's level, may lie near the baseline
        linked &= np.minimum(down[1:], down[:-1]) > 0.1 * usual
    if linked.mean() > 0.7:  # one spike does not cut a packet in two
        linked[linked.argmax() : len(linked) - linked[::-1].argmax()] = True
    runs = [list(run) for joined, run in groupby(range(len(linked)), linked.__getitem__) if joined]
    if not runs:
        return slice(0)
    run = max(runs, key=len)
    columns = slice(run[0], run[-1] + 2)
    packets = table[:, columns]
    lasts = packets[np.arange(len(packets)), packet_lengths(packets) - 1]
    across = np.median(apart(packets[:, 1:], packets[:, :-1]))
    around = apart(lasts[:-1], packets[1:, 0])
    # Between leads it makes no difference which end of the row is compared with the next row.
    backwards = apart(packets[:-1, 0], lasts[1:])
    limit = _NEARER * np.median(down[columns])
    return columns if across < limit and around < min(limit, _NEARER * backwards) else slice(0)

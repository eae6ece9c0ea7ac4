"""The probes and the networks' inputs that both cores use."""

from .probes import PEAK, Probes, largest, mean, points
from .spec import PAUSE, RHYTHM, Inputs, View, views

_OFFSETS = (-60, -44, -32, -24, -18, -13, -9, -6, -3, 0, 3, 6, 9, 13, 18, 24, 32, 44, 60, 80, 104)
_POINTS = tuple(points(*_OFFSETS))
_WIDTH = ("d3 max -16", "d3 mean -15", "envelope mean -15")

SURROUNDINGS = {
    **mean("envelope", -130, 7),
    **mean("envelope", -15, 2),
    **mean("envelope", 24, 7),
    **largest("d3", -130, -16, 18, 132),
    **mean("d3", -130, 7),
    **mean("d3", -15, 2),
    **mean("d3", 24, 7),
}
"""How wide a candidate is, and how quiet the signal is just before and after it."""


def waveform(*, on_peak: bool) -> Probes:
    return PEAK | points(*_OFFSETS, on_peak=on_peak)


def values(probes: Probes) -> Inputs:
    """The sign of `peak` is the lead's polarity. Only a change in it may matter."""
    return views(View.VALUE, PAUSE, *(name for name in probes if name not in PEAK))


LIKENESS = (
    *views(View.CHANGE, PAUSE, "height", "d3 max -16", "envelope mean -130"),
    *views(View.DEVIATION, PAUSE, "height", "peak", *_WIDTH, *_POINTS[1:-1]),
    *views(View.STEP, PAUSE, "height", "d3 max -16"),
    *views(View.SPREAD, PAUSE, "height", "d3 max -16", "peak", "wave -9", "wave 9", "wave 32"),
)
"""How a candidate compares with the beats so far."""


def class_inputs(probes: Probes) -> Inputs:
    """How a beat compares with the patient's usual one, in its timing and in its shape.

    The waveform's own values are left out. With them, the classifier learns the training patients
    by heart, and does worse on others.
    """
    near = [
        name
        for name, probe in probes.items()
        if probe.channel in ("envelope", "d3", "d5") and probe.offsets.start >= -130
    ]
    return (
        *((feature, view) for feature in RHYTHM for view in View),
        *views(View.VALUE, *(name for name in near if name != "height")),
        *views(View.OFFSET, *near),
        *views(View.STEP, "height", *_WIDTH),
        *views(View.DISTANCE, "height", "peak", *_WIDTH, *_POINTS),
        *views(View.SPREAD, "height", "peak", *_POINTS),
    )

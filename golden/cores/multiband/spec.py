"""How `multiband` picks its candidates, and what its judge is told about them."""

from pathlib import Path

from ...blocks.network import Network, dense
from ...blocks.picker import PickerSpec
from ...judge import features
from ...judge.bands import ENVELOPE_WIDTH
from ...judge.probes import Probe, largest, mean
from ...judge.spec import JudgeSpec, View, views

AHEAD = 132
FLOOR = 8
"""Envelope counts: a QRS complex of about 25 µV."""
PICKER = PickerSpec(ENVELOPE_WIDTH, hold=30, decay=1)
"""A longer hold loses crests of a sine-like tachycardia to the troughs beside them."""
WAIT = AHEAD - PICKER.hold - 1
"""Samples from picking a candidate to judging it."""

_PROBES = {
    "height": Probe("envelope", range(1), anchor=True),
    **largest("envelope", -378, -270, -190, -130, -90, -60, -36, -16),
    **largest("envelope", 18, 38, 62, 92, AHEAD),
    **mean("envelope", -375, 15),
    **features.SURROUNDINGS,
    **largest("d5", -10, 12),
    **features.waveform(on_peak=False),
}
_INPUTS = (*features.values(_PROBES), *features.LIKENESS, *views(View.DEVIATION, "d5 max -10"))
_CLASS_INPUTS = features.class_inputs(_PROBES)

# Each network fits 4,096 bytes, which is two RAMB18.
JUDGE = JudgeSpec(
    channels=("wave", "envelope", "d3", "d5"),
    ahead=AHEAD,
    probes=_PROBES,
    inputs=_INPUTS,
    network=Network(dense(len(_INPUTS), 38, 19, 2), Path(__file__).with_name("judge.txt")),
    class_inputs=_CLASS_INPUTS,
    classifier=Network(
        dense(len(_CLASS_INPUTS), 32, 16, 2), Path(__file__).with_name("classifier.txt")
    ),
)

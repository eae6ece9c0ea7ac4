"""A beat's fields. The model's arrays, the ports, the registers and the data sheet follow these."""

from dataclasses import dataclass

import numpy as np

RR_BITS = 16
BEAT_BITS = 64
"""The width of a beat's word, as on `m_axis_tdata`. The bits of no field are zero."""


@dataclass(frozen=True)
class BeatField:
    name: str
    offset: int
    width: int
    dtype: type[np.generic]
    """Its type in the model's arrays."""
    doc: str


FIELDS = (
    BeatField(
        "sample",
        0,
        32,
        np.int64,
        "Index of the R peak, counted from 0 at reset. It wraps at `index_bits`",
    ),
    BeatField("rr", 32, RR_BITS, np.int64, "Samples since the beat before; 0 if unknown"),
    BeatField("reliable", 48, 1, np.bool_, "1 if that interval is fit for HRV"),
    BeatField("noisy", 49, 1, np.bool_, "1 if the R peak lies in noise"),
    BeatField(
        "class",
        50,
        2,
        np.uint8,
        "0 unknown, 1 N (normal), 2 S (supraventricular), 3 V (ventricular). "
        "Always 0 unless `classes` is on",
    ),
)

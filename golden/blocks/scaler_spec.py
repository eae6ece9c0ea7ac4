"""The constants of the gain control that `scaler` models."""

import math

BASELINE_SHIFT = 4
"""The baseline is a running mean over 16 samples, which makes a high-pass at 3.7 Hz."""
SWING_WIDTH = 14
SCALE_SHIFT = 9
"""The scale settles in about 2 s. It falls by at most an octave a second, and rises by four."""
FIRST_SCALE = 80
SCALE_FLOOR = 32
"""Scales are logarithms of counts, in sixteenths of an octave. These are 0.16 and 0.02 mV."""
COMPRESSED = tuple(round(32 * math.asinh(2 ** (k / 16))) - 2 for k in range(-64, 64))
"""Linear for a signal below the scale and logarithmic above it, for four octaves each way."""
MEAN_COMPRESSED = 15

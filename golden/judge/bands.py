"""The filters whose outputs the probes read, and their envelope."""

from ..blocks.arithmetic import magnitude
from ..blocks.fir import INPUT, Fir, FirBank, FirBankSpec
from ..detector import Taps
from ..units import Ints

_LOW, _HIGH = (1, 2, 1), (-1, 2, -1)

# A stationary wavelet transform with the linear spline, whose symmetry makes every band peak at
# the R wave itself. The lags line the outputs up.
BANK = FirBankSpec(
    (
        Fir("a1", INPUT, (1, 1, 0, 1, 1), 2),  # with a null at 60 Hz, and 50 Hz down to a quarter
        Fir("a2", "a1", _LOW, 2, dilation=2),
        Fir("a3", "a2", _LOW, 2, dilation=4),
        Fir("a4", "a3", _LOW, 2, dilation=8),
        Fir("wave", "a1", (-1, -1, 4, -1, -1), 2, dilation=12, lag=10),
        Fir("d3", "a2", _HIGH, 1, dilation=4, lag=27),
        Fir("d4", "a3", _HIGH, 1, dilation=8, lag=18),
        Fir("d5", "a4", _HIGH, 1, dilation=16),
    )
)
BANDS = ("d3", "d4", "d5")
BAND_WIDTH = 14
ENVELOPE_WIDTH = 16


class Bands:
    def __init__(self) -> None:
        self._bank = FirBank(BANK)

    def process(self, ecg: Ints) -> Taps:
        """Every filter's output, and `envelope`, the sum of the bands' magnitudes."""
        taps = self._bank.process(ecg)
        d3, d4, d5 = (magnitude(taps[name], BAND_WIDTH) for name in BANDS)
        return taps | {"envelope": d3 + d4 + d5}

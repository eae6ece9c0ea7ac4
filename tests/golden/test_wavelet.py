import numpy as np
import pytest
import pywt

from qrscore.ecg.synthetic import synthetic
from qrscore.golden.blocks.fir import FirBank
from qrscore.golden.blocks.wavelet import integer_taps
from qrscore.hdl.registry import parameters


@pytest.mark.parametrize("bits", range(4, 13))
def test_taps_are_db3_with_an_exact_zero_at_dc(bits):
    low, high = integer_taps(bits)
    wavelet, scale = pywt.Wavelet("db3"), 2**bits / np.sqrt(2)
    assert (sum(low), sum(high)) == (2**bits, 0)
    assert np.abs(low - scale * np.array(wavelet.dec_lo)).max() < 1
    assert np.abs(high - scale * np.array(wavelet.dec_hi)).max() < 1


@pytest.mark.parametrize("ecg", [-32768, -1, 12345, 32767])
def test_d4_of_a_constant_is_exactly_zero(ecg):
    d4 = FirBank(parameters().bank).process(np.full(200, ecg, np.int32))["d4"]
    assert d4[:80].any()
    assert not d4[80:].any()


@pytest.mark.parametrize(("bits", "share", "rounding"), [(6, 0.04, 3), (10, 0.002, 3)])
def test_d4_follows_pywavelets(bits, share, rounding):
    """Within a share of its peak for the taps' rounding, and a few counts for the sums'."""
    samples = synthetic(4096 / 360, ectopic=0.2)[0].samples()
    ours = FirBank(parameters(settings={"tap_bits": bits}).bank).process(samples)["d4"]
    _, detail = pywt.swt(samples.astype(float), "db3", level=4)[0]
    # PyWavelets gains √2 per level and centres its filters; ours have one fractional bit.
    exact = np.roll(detail / 2, 3 * 15 + 4)
    assert np.abs(ours - exact)[100:].max() <= share * np.abs(exact).max() + rounding

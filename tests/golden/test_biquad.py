import numpy as np
import pytest
from scipy import signal

from qrscore.golden.blocks.biquad import TOLERANCE, Biquad, BiquadCascade, BiquadCascadeSpec
from qrscore.golden.settings import ParameterError
from qrscore.hdl.registry import parameters

FULL_SCALE = 32767


@pytest.fixture(scope="module", params=["threshold", "double-diff", "envelope"])
def spec(request):
    return parameters(request.param).filters


def exact(spec, name, ecg):
    return signal.sosfilt(spec.sos(name), ecg) * 2**spec.fraction


def worst_input(spec, name):
    """Full scale, with the signs of the impulse response: nothing drives the output further."""
    response = exact(spec, name, signal.unit_impulse(20_000))
    return np.where(response[::-1] < 0, -FULL_SCALE, FULL_SCALE).astype(np.int32)


def test_rounding_errs_by_under_a_count_before_the_output_is_rounded_down(spec):
    ecg = np.random.default_rng(0).integers(-FULL_SCALE, FULL_SCALE, 20_000, np.int32)
    for name, values in BiquadCascade(spec).process(ecg).items():
        error = values - exact(spec, name, ecg)
        assert -2 < error.min() <= error.max() < 1


def test_the_worst_input_just_fits_the_derived_width(spec):
    for name in spec.outputs:
        peak = int(BiquadCascade(spec).process(worst_input(spec, name))[name][-1])
        assert peak.bit_length() + 1 in (spec.output_width(name) - 1, spec.output_width(name))


def test_gain_is_that_of_the_best_sine(spec):
    name = list(spec.outputs)[-1]
    angles, response = signal.sosfreqz(spec.sos(name), 4096)
    sine = np.rint(1000 * np.sin(angles[np.abs(response).argmax()] * np.arange(20_000)))
    output = BiquadCascade(spec).process(sine.astype(np.int32))[name]
    assert output[10_000:].max() == pytest.approx(1000 * spec.gain(name), rel=0.02)


def test_coefficients_take_only_the_bits_that_they_need():
    assert Biquad.nearest(np.array([1, -2, 1, 1, -0.5, 0.25])) == Biquad((4, -8, 4), (-2, 1), 2)


def test_a_rounded_section_keeps_to_the_tolerance():
    section = signal.butter(2, 1, "high", fs=360, output="sos")[0]
    rounded = Biquad.nearest(section / [*[section[0]] * 3, 1, 1, 1]).section
    ideal, actual = (signal.sosfreqz(row, 4096)[1] for row in (section, rounded))
    assert np.abs(actual * section[0] - ideal).max() <= TOLERANCE


def test_an_unstable_filter_is_refused():
    with pytest.raises(ParameterError, match="unit circle"):
        BiquadCascadeSpec.design({"growing": (1, 0, 0, 1, -1.01, 0)})

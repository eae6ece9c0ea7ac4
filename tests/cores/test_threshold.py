"""The `threshold` core, and above all its filters, whose poles lie close to 1."""

import numpy as np
import pytest
from hard_signals import plain
from scipy import signal

from qrscore.api.detection import detect
from qrscore.ecg.read import find_inputs
from qrscore.ecg.score import read_reference
from qrscore.golden.blocks.biquad import BiquadCascade
from qrscore.golden.cores.threshold import ThresholdParams
from qrscore.golden.model import Model
from qrscore.golden.settings import ParameterError

PARAMS = ThresholdParams()
SCIPY = np.vstack(
    [
        signal.butter(9, 0.5, "high", fs=360, output="sos"),
        *(np.hstack(signal.iirnotch(hertz, 35, fs=360)) for hertz in (50, 60)),
    ]
)


def filtered(ecg):
    return BiquadCascade(PARAMS.filters).process(np.rint(ecg).astype(np.int32))["notched"]


def test_rounded_poles_lie_inside_the_unit_circle():
    radii = [np.abs(np.roots(row[3:])).max() for row in PARAMS.filters.sos("notched")]
    assert max(radii) < 0.9985


def test_rounded_response_follows_scipys():
    hertz = np.geomspace(0.01, 180, 20_000)
    ideal = signal.sosfreqz(SCIPY, hertz, fs=360)[1]
    rounded = signal.sosfreqz(PARAMS.filters.sos("notched"), hertz, fs=360)[1]
    assert np.abs(rounded / PARAMS.filters.gain("notched") - ideal).max() < 0.03


@pytest.mark.parametrize("hertz", [0.2, 0.4, 0.5, 0.7, 10, 49, 50, 60, 61, 100])
def test_integer_filter_passes_a_sine_as_scipys_does(hertz):
    sine = 10_000 * np.sin(2 * np.pi * hertz * np.arange(60 * 360) / 360)
    error = filtered(sine) / PARAMS.filters.gain("notched") - signal.sosfilt(SCIPY, sine)
    assert np.abs(error).max() < 0.03 * 10_000


@pytest.mark.parametrize("rest", [0, 1, -1, 12_345, -32_768])
def test_no_limit_cycle_reaches_a_count(rest):
    burst = np.random.default_rng(0).integers(-32_768, 32_768, 3600)
    settled = filtered(np.concatenate([burst, np.full(600 * 360, rest)]))[60 * 360 :]
    assert set(settled.tolist()) <= {-1, 0}  # the two counts whose magnitude is 0


def test_each_notch_can_be_left_out_but_not_both():
    assert len(ThresholdParams(notch_50=False).filters.sections) == 6
    with pytest.raises(ParameterError, match="at least one"):
        ThresholdParams(notch_50=False, notch_60=False)


@pytest.mark.parametrize(("millivolts", "share"), [(0.7, 1), (1.6, 0)])
def test_a_fixed_threshold_finds_the_beats_above_it(millivolts, share):
    params, case = ThresholdParams(threshold=0, floor=millivolts, initial=0), plain(0)
    assert len(Model(params).feed(case.samples(params)).beats) == share * len(case.truth)


def test_mean_rr_is_within_one_per_cent_on_each_normal_sinus_record(database):
    records = find_inputs([database("nsr")])
    assert len(records) == 5
    for record in records:
        reference = read_reference(record)
        expected = 1000 * np.diff(reference.sample).mean() / reference.rate
        found = np.nanmean(detect(record, core="threshold").rr_ms)
        assert found == pytest.approx(expected, rel=0.01), record

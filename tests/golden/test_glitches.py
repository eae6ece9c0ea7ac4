import numpy as np
import pytest

import qrscore
from qrscore.ecg.simulator import Sketch, triangle
from qrscore.golden.blocks.glitches import Deglitcher, GlitchSpec, without_glitches

MISSING = -32768


def deglitched(samples, rate):
    """The samples, and the places in the gap of a tail."""
    spec = GlitchSpec.design(rate, 5)
    padded = np.array([*samples, *[samples[-1]] * spec.delay], np.int32)
    clean, _, tail = Deglitcher(spec, MISSING).process(padded)
    return clean[spec.delay :].tolist(), np.flatnonzero(tail[spec.delay :]).tolist()


def paced(rate, height, width_ms, order=2):
    """A sketch of 20 pulses, each at another phase between two samples, and when they start."""
    sketch, starts = Sketch(11, rate), np.arange(1, 21) * 0.50013
    sketch.pulses(starts, width_ms / 1000, height)
    return sketch, starts, lambda: np.rint(200 * sketch.recorded(120, order)).clip(-32767, 32767)


@pytest.mark.parametrize("rate", [360, 500, 1000])
@pytest.mark.parametrize("order", [1, 4])
@pytest.mark.parametrize(("height", "width_ms"), [(2, 0.5), (-2, 2), (30, 0.1), (-700, 2)])
def test_a_pacing_pulse_goes_with_its_ringing(rate, order, height, width_ms):
    *_, samples = paced(rate, height, width_ms, order)
    clean, gaps = deglitched(samples(), rate)
    assert np.abs(clean).max() <= 6 < np.abs(samples()).max() / 8
    assert len(gaps) < 0.3 * rate  # at most three of them seem to have a tail


@pytest.mark.parametrize("decay", [0.02, 0.1])
@pytest.mark.parametrize("tail", [-0.1, -2])
def test_a_tail_is_a_gap(tail, decay):
    sketch, starts, samples = paced(360, 10, 1)
    sketch.tails(starts + 0.001, decay, tail)
    assert set(np.rint(360 * (starts + 0.05))) <= set(deglitched(samples(), 360)[1])


def test_a_qrs_complex_soon_after_a_pulse_is_no_tail():
    sketch, starts, samples = paced(360, 10, 1, order=1)
    sketch.waves(starts + 0.052, 0.1, 1, triangle)
    clean, gaps = deglitched(samples(), 360)
    assert 160 < max(clean) < 185 and not gaps


def test_a_tail_in_a_recording_becomes_missing_samples():
    sketch, starts, _ = paced(500, 10, 1)
    sketch.tails(starts + 0.001, 0.05, -1)
    clean = without_glitches(sketch.recorded().astype(np.float32), 500, 360)
    assert np.nanmax(clean) < 0.05 and np.isnan(clean).sum() == 4 * len(starts)


@pytest.mark.parametrize(
    ("rate", "spike"),
    [
        (128, [300]),
        (250, [-150]),
        (360, [300]),
        (360, [20_000, 9000]),
        (360, [800, -800]),
        (1000, [900, 1000, 1000, -300]),
        (2000, [-5000] * 12),
    ],
)
def test_a_glitch_is_replaced_by_the_sample_before_and_is_no_gap(rate, spike):
    slope = np.arange(160)
    expected, signal = slope.copy(), slope.copy()
    signal[90 : 90 + len(spike)] += spike
    expected[90 : 90 + len(spike)] = slope[89]
    assert deglitched(signal, rate) == (expected.tolist(), [])


@pytest.mark.parametrize("rate", [100, 128, 250])
@pytest.mark.parametrize("millivolts", [1, 2, 4])
def test_a_narrow_qrs_complex_stays_whole(rate, millivolts):
    for phase in np.linspace(0, 1, 10):
        seconds = (np.arange(-10, 10) + phase) / rate
        wave = (
            np.rint(200 * millivolts * np.exp(-0.5 * (seconds / 0.006) ** 2))
            + np.arange(20) % 2 * 4
        )
        assert deglitched(wave, rate) == (wave.tolist(), [])


@pytest.mark.parametrize("rate", [128, 200, 250, 340, 360, 500, 1000])
@pytest.mark.parametrize("hertz", [50, 60])
def test_strong_mains_hum_is_no_glitch(rate, hertz):
    hum = np.rint(400 * np.sin(2 * np.pi * hertz * np.arange(rate) / rate))
    settled = slice(rate // 20, -40)  # it starts and stops with a jump
    assert deglitched(hum, rate)[0][settled] == hum.tolist()[settled]


def test_pacing_spikes_are_not_beats(core):
    recording, truth = qrscore.synthetic(30, rate=1000, ectopic=0)
    signal = recording.millivolts.copy()
    for spike in truth[1:] - 400:  # a pacemaker that fails to capture
        signal[spike : spike + 3] += (4, 4, -1)
    beats = qrscore.detect(signal, fs=1000, core=core, settings={"rate": 1000})
    assert beats.sample == pytest.approx(truth, abs=50)


def test_a_recording_loses_its_glitches_and_keeps_its_missing_samples():
    signal = np.linspace(0, 1, 100, dtype=np.float32)
    signal[60] = np.nan
    expected = signal.copy()
    signal[30] += 2
    expected[30] = expected[29]
    np.testing.assert_array_equal(without_glitches(signal, 250, 360), expected)

import numpy as np
import pytest

from qrscore.golden.blocks.guard import Guard
from qrscore.hdl.registry import parameters

MISSING = -32768


def guard(samples, leak=False, deglitch=False, **settings):
    spec = parameters(settings={"leak": leak, "deglitch": deglitch, **settings}).guard
    padded = np.array([*samples, *[MISSING] * spec.delay], np.int32)
    ecg, gap = Guard(spec).process(padded)
    return ecg[spec.delay :].tolist(), np.flatnonzero(gap[spec.delay :]).tolist()


def ripple(length):
    """Neither flat nor quiet enough for a rail."""
    return np.arange(length) % 2 * 4


@pytest.mark.parametrize("offset", [0, 20_000, -20_000])
def test_ecg_passes_less_its_first_sample(offset):
    wave = [0, 3, -2, 100, 200, 300, 200, 80, -60, -30, 1]
    assert guard([offset + x for x in wave]) == (wave, [0])


@pytest.mark.parametrize("outlier", [-512, 512])
def test_an_outlier_as_the_first_sample_leaves_no_step(outlier):
    ecg, _ = guard([outlier, *ripple(10)])
    assert ecg == [0, *ripple(10)]


def test_missing_samples_are_bridged():
    ecg, gaps = guard([0, 2, 5, MISSING, MISSING, 900, 903, 904])
    assert (ecg, gaps) == ([0, 2, 5, 5, 5, 5, 8, 9], [0, 3, 4, 5])


def test_a_change_steeper_than_any_qrs_is_dropped():
    assert guard([0, 1, 1024, 2048, 2051, 2050]) == ([0, 1, 1024, 1024, 1027, 1026], [0, 3])


@pytest.mark.parametrize(("length", "gaps"), [(5, [0]), (24, [0]), (25, [0, 27])])
def test_jumps_at_a_flat_run_are_dropped_and_only_a_long_one_is_a_gap(length, gaps):
    assert guard([0, 2, *[200] * length, 7, 9], leak=True) == ([0, *[2] * (length + 2), 4], gaps)


def test_with_no_rail_check_each_such_jump_is_a_gap():
    assert guard([0, 2, *[200] * 5, 7, 9], leak=True, rail=0)[1] == [0, 2, 7]


def test_a_shorter_flat_top_is_kept():
    wave = [0, 2, 200, 200, 200, 200, 7, 9]
    assert guard(wave) == (wave, [0])


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("top", "length", "stuck"), [(400, 40, 1), (400, 15, 0), (100, 40, 0)])
def test_gliding_into_a_rail_is_a_gap_if_far_and_long(sign, top, length, stuck):
    glide, rail = np.arange(0, top, 10), top + np.arange(length) % 3
    _, gaps = guard(sign * np.concatenate([glide, rail, glide[::-1]]), leak=True)
    assert (len(gaps) > 1) == stuck


@pytest.mark.parametrize("millivolts_a_second", [-0.8, 1.2, 2.4])
def test_a_slow_drift_is_no_rail(millivolts_a_second):
    rise = np.arange(1800) * millivolts_a_second * 200 / 360
    ecg, gaps = guard(np.rint([*rise, *rise[::-1]]), leak=True)
    assert max(gaps) < 30 and max(map(abs, ecg)) > 200


def test_a_steep_triangle_on_a_flat_line_is_no_jump():
    wave = [*[0] * 30, *range(100, 900, 100), *range(900, 0, -100), *[0] * 30]
    assert guard([1, *wave], leak=True)[0][1:] == [x - 1 for x in wave]
    assert max(guard(wave, leak=True)[1]) < 30


@pytest.mark.parametrize("microvolts", [0.286, 5, 50])
@pytest.mark.parametrize("rate", [100, 360, 2000])
def test_an_offset_leaks_away_in_seconds(rate, microvolts):
    climb = np.linspace(0, -20_000 / microvolts, rate // 2)
    signal = np.concatenate([climb, np.full(20 * rate, climb[-1])])
    ecg = (
        np.array(guard(signal, leak=True, rate=rate, microvolts=microvolts, width=24)[0])
        * microvolts
    )
    assert ecg.min() < -18_000
    assert abs(ecg[-1]) < 450


def test_an_ecg_that_drifts_out_of_range_restarts():
    ecg, gaps = guard(range(-30_000, 30_000, 1000))
    assert ecg[32:35] == [32_000, 0, 1000]
    assert gaps == [0, 33]


@pytest.mark.parametrize("millivolts", [6, -20])
def test_hours_of_pops_of_one_sign_do_not_walk_the_ecg(millivolts):
    pop = 200 * millivolts * np.exp(-np.arange(3600) / 180)
    ecg, gaps = guard(np.tile(np.roll(pop, 100), 2 * 360) + ripple(3600 * 2 * 360), leak=True)
    assert np.abs(ecg).max() < 200 * abs(millivolts)
    assert len([n for n in gaps if n % 3600 != 100]) == 1

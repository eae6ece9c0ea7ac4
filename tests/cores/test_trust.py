"""What a core's `reliable` flag is worth, and what a faulty front end may cost it."""

import numpy as np
import pytest
from hard_signals import plain

import qrscore
from qrscore.bench import trust
from qrscore.bench.accuracy import DS2
from qrscore.hdl.registry import CORES

PLAIN_PAPERS = {"double-diff", "threshold"}  # they get only what the shell gives
bound = pytest.mark.parametrize("name", [name for name in CORES if name not in PLAIN_PAPERS])


@pytest.fixture
def data(database, tmp_path):
    for name in ("mitdb", "nstdb"):
        (tmp_path / name).symlink_to(database(name))
    return tmp_path


def keeps_enough(name, share, bar):
    """`derivative` keeps its paper's rules for excluding intervals, however many they cost."""
    return name == "derivative" or share >= bar


def detect(name, millivolts):
    return qrscore.detect(millivolts, fs=360, core=name)


@pytest.mark.parametrize("name", ["swt", "envelope", "derivative", "multiband", "convnet"])
def test_noise_is_flagged_and_its_intervals_are_not_vouched_for(name):
    signal = plain(0, noise_mv=0.008).millivolts
    signal[7200:12_600] += np.random.default_rng(0).normal(0, 0.8, 5400)
    beats = detect(name, signal)
    inside = (beats.sample > 8000) & (beats.sample < 12_600)
    assert beats.noisy[inside].mean() > 0.5
    assert beats.reliable[inside].mean() < 0.2
    assert not beats.noisy[(beats.sample < 6800) | (beats.sample > 15_000)].any()


def test_an_interval_across_a_glide_into_the_rail_is_unreliable(core):
    case = plain(0, noise_mv=0.008)
    swallowed, ripple = case.truth[20], np.random.default_rng(0).normal(0, 0.002, 18_000)
    case.millivolts[swallowed - 250 : swallowed + 250] += 3.5 * np.hanning(500)
    beats = detect(core, np.minimum(case.millivolts, 2 + ripple))
    assert not beats.reliable[beats.sample > swallowed][0]


@bound
def test_a_clipped_r_tip_is_no_gap(name):
    case = plain(0, noise_mv=0.003)
    tall = 3 * case.millivolts
    beats = detect(name, np.minimum(tall, 0.7 * np.median(tall[case.truth])))
    assert beats.sample == pytest.approx(case.truth, abs=18)
    assert beats.reliable[1:].all()


@pytest.mark.slow
@bound
def test_reliable_intervals_on_ds2(name, measured):
    total = measured(name, "mitdb").total(*DS2)
    assert total.wrong_among_reliable <= 0.1
    assert keeps_enough(name, total.nn_kept, 97)


@pytest.mark.slow
@bound
def test_reliable_intervals_in_the_noise_stress_test(name, measured):
    total = measured(name, "nstdb").total()
    assert total.wrong_among_reliable <= 3
    assert keeps_enough(name, total.nn_kept, 55)


@pytest.mark.slow
@bound
def test_noise_with_no_heart_gives_next_to_no_reliable_intervals(name, data):
    assert trust.reliable_with_no_heart(name, data) <= 10


@pytest.mark.slow
@bound
def test_reliable_intervals_cover_readable_motion_only(name, database):
    unreadable, readable = trust.motion_coverage(name, database("motion").parent)
    assert unreadable <= 40
    assert keeps_enough(name, readable, 90)


@pytest.mark.slow
@bound
def test_front_end_faults_cost_no_beats(name, data):
    assert {f: der for f, der in trust.der_under_faults(name, data).items() if der > 0.5} == {}

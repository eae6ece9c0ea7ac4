"""What `multiband` and `convnet` share: their judge, its flags, and its classes."""

import numpy as np
import pytest
from hard_signals import CASES

import qrscore
from qrscore.bench import classes
from qrscore.bench.accuracy import DS2
from qrscore.bench.variants import CLASSES, CLASSIFIERS
from qrscore.ecg.read import read
from qrscore.ecg.synthetic import synthetic
from qrscore.golden.blocks.network import format_weights
from qrscore.golden.cores.convnet.spec import PROPOSER
from qrscore.golden.judge.spec import LEARNING_BEATS
from qrscore.sim.diff import diff

pytestmark = pytest.mark.parametrize("name", CLASSIFIERS)


def beats_at(intervals, s_wave=0.2):
    """Narrow beats after these counts of samples, with S waves of this share of the R wave."""
    peaks = np.cumsum(intervals).astype(int)
    time = np.arange(peaks[-1] + 300)[:, None] - peaks
    waves = ((0, 3.5, 1), (11, 3.5, -s_wave), (85, 16, 0.2))
    signal = sum(size * np.exp(-0.5 * ((time - at) / width) ** 2) for at, width, size in waves)
    return signal.sum(axis=1) + np.random.default_rng(0).normal(0, 0.005, len(time))


def test_latency(name):
    assert qrscore.parameters(name).latency / 360 <= {"multiband": 0.77, "convnet": 1}[name]


def test_the_weights_files_are_signed_bytes_and_read_back_whole(name):
    judge = qrscore.parameters(name).judge
    for network in (PROPOSER, judge.network, judge.classifier):
        assert all(np.abs(layer).max() <= 127 for layer in network.weights())
        assert format_weights(network.weights()) == network.file.read_text()


def test_beats_lie_on_the_r_peak_even_when_wide(name):
    recording, truth = synthetic(40, ectopic=0.3)
    assert np.abs(qrscore.detect(recording, core=name).sample - truth).max() <= 2


@pytest.mark.long_rtl
def test_a_beat_does_not_flip_between_r_and_s_waves_of_like_size(name):
    signal = beats_at([280] * 30, s_wave=1 + 0.03 * (-1) ** np.arange(30))
    for lead in (signal, -signal):
        beats = qrscore.detect(lead, fs=360, core=name)
        assert np.diff(beats.sample).tolist() == [280] * 29
    assert qrscore.diff(-signal, fs=360, core=name).mismatch is None


@pytest.mark.slow
def test_an_interval_with_a_near_miss_is_unreliable_but_a_true_pause_is_not(name, database):
    def long_intervals(record, start_s, end_s):
        excerpt = read(database("mitdb") / record).millivolts[start_s * 360 : end_s * 360]
        beats = qrscore.detect(excerpt, fs=360, core=name)
        assert qrscore.diff(excerpt, fs=360, core=name).mismatch is None
        return beats.reliable[beats.rr_ms > 1400].tolist()

    assert long_intervals("111", 1170, 1205) == [False]  # a beat lost in noise
    assert long_intervals("219", 280, 310) == [True]  # a blocked one


def test_heavy_noise_is_flagged(name):
    quiet, loud = (
        qrscore.detect(synthetic(60, noise_mv=noise)[0], core=name) for noise in (0.02, 0.8)
    )
    assert quiet.reliable.mean() > 0.95
    assert not quiet.noisy.any()
    assert loud.reliable.mean() < 0.5
    assert loud.noisy.mean() > 0.5


def test_wide_early_beats_are_ventricular_once_the_patient_is_learnt(name):
    recording, truth = synthetic(90, ectopic=0.15)
    beats = qrscore.detect(recording, core=name, settings=CLASSES)
    is_wide = recording.millivolts[truth + 7] > 0.6
    assert is_wide.sum() > 10
    assert set(beats.classes[:LEARNING_BEATS]) == {""}
    expected = np.where(is_wide, "V", "N")
    assert (beats.classes == expected)[LEARNING_BEATS:].mean() > 0.97


def test_narrow_beats_that_come_a_little_early_in_a_steady_rhythm_are_supraventricular(name):
    early = np.arange(120) % 12 == 11
    signal = beats_at(np.where(early, 240, np.random.default_rng(0).normal(290, 3, 120)))
    beats = qrscore.detect(signal, fs=360, core=name, settings=CLASSES)
    assert np.array_equal(beats.classes[20:], np.where(early, "S", "N")[20:])


def test_classes_change_nothing_else(name):
    recording, _ = synthetic(60, ectopic=0.2, noise_mv=0.4)
    off, on = (qrscore.detect(recording, core=name, settings=s) for s in ({}, CLASSES))
    assert off.classes is None
    for field in ("sample", "reliable", "noisy"):
        assert np.array_equal(getattr(off, field), getattr(on, field))
    assert on.noisy.any()
    assert set(on.classes[on.noisy]) == {""}


@pytest.mark.slow
def test_rtl_gives_the_model_s_classes(name, rtl, database):
    engine, path = rtl(name, **CLASSES), database("mitdb") / "223"
    excerpt = read(path).millivolts[545 * 360 : 615 * 360]
    found = qrscore.detect(excerpt, fs=360, core=name, settings=CLASSES)
    assert {"", "N", "S", "V"} == set(found.classes)
    assert diff(engine, np.rint(excerpt * 200).astype(np.int32)).mismatch is None
    assert diff(engine, CASES["noisy start"](0).samples(engine.params)[:7000]).mismatch is None


@pytest.mark.slow
def test_classes_on_ds2(name, database):
    found = classes.on_ds2(name, database("mitdb").parent)
    assert found.total().v_se >= 94
    assert found.total().v_ppv >= 92
    assert len(found.right_nn) >= 16


@pytest.mark.slow
def test_beats_are_placed_well_on_patients_that_it_has_not_seen(name, measured):
    mitdb = measured(name, "mitdb")
    assert mitdb.total(*DS2).der <= {"multiband": 0.15, "convnet": 0.08}[name]
    # The marks of record 104 are on its pacing pulses, 100 ms before the paced complexes.
    assert mitdb.total(*(set(mitdb.records) - {"104"})).within_10_ms >= 94

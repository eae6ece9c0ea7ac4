from dataclasses import replace

import numpy as np
import pytest
from hard_signals import plain

import qrscore
from qrscore.ecg.hrv import hrv
from qrscore.ecg.read import read
from qrscore.ecg.recording import Recording
from qrscore.ecg.synthetic import synthetic
from qrscore.sim.diff import diff

PAPER = {
    "lowpass": 40, "threshold": 0.3, "offset": 0.042, "robust": False, "local": False,
    "floor": 0, "hold": 0, "shadow": 0,
}  # fmt: skip


def test_the_paper_s_own_values_run_in_gateware_too(rtl):
    result = diff(rtl("derivative", **PAPER), synthetic(40, ectopic=0.2)[0].samples())
    assert result.mismatch is None
    assert result.beats > 35


@pytest.mark.parametrize("settings", [{}, PAPER], ids=["ours", "the paper's"])
@pytest.mark.parametrize(("trough", "expected"), [(1.2, 0), (2.0, 14)])
def test_a_trough_is_the_r_peak_only_if_beta_times_deeper(settings, trough, expected):
    offsets = np.arange(7200) % 300 - 150
    wave = np.exp(-0.5 * (offsets / 4) ** 2) - trough * np.exp(-0.5 * ((offsets - 14) / 4) ** 2)
    beats = qrscore.detect(wave, fs=360, core="derivative", settings=settings)
    assert len(beats) == 24
    assert np.abs(beats.sample % 300 - 150 - expected).max() <= 3


def test_an_interval_is_unreliable_where_windows_share_no_beat():
    """Overlaps are samples 1600 to 2000, 3200 to 3600 and so on. The second has no beat."""
    peaks = np.array([*range(150, 3001, 300), *range(3750, 6000, 300)])
    wave = np.exp(-0.5 * ((np.arange(6000)[:, None] - peaks) / 4) ** 2).sum(axis=1)
    beats = qrscore.detect(wave, fs=360, core="derivative", settings={"vetting": False})
    assert beats.sample[~beats.reliable].tolist() == pytest.approx([150, 3750], abs=1)


@pytest.mark.parametrize("name", ["swt", "derivative"])
def test_noise_is_flagged_where_it_is_beside_any_core(name, rtl):
    case = plain(0, noise_mv=0.005)
    signal = case.millivolts.copy()
    signal[7200:10800] += np.random.default_rng(0).normal(0, 0.05, 3600)
    recording = Recording("noisy", 360, signal.astype(np.float32))
    beats = qrscore.detect(recording, core=name, settings={"noise_detector": True})
    inside = (beats.sample > 7200) & (beats.sample < 10800)
    far = (beats.sample < 6950) | (beats.sample > 11050)
    assert beats.noisy[inside].all()
    assert not beats.noisy[far].any()
    assert not beats.reliable[1:][beats.noisy[1:] | beats.noisy[:-1]].any()
    assert diff(rtl(name, noise_detector=True), recording.samples()).mismatch is None


@pytest.mark.parametrize("noisy_span", [0, 1])
def test_hrv_survives_the_paper_s_noise_experiment(database, noisy_span):
    clean = read(database("mitdb") / "234")
    noise = sum(read(database("nstdb") / name, lead="0").millivolts for name in ("ma", "bw"))
    spans = np.arange(len(noise)) // 1800 % 2 == noisy_span
    noisy = replace(clean, millivolts=clean.millivolts + noise * spans)
    before, after = (qrscore.detect(signal, core="derivative") for signal in (clean, noisy))
    assert hrv(after).mean_bpm == pytest.approx(hrv(before).mean_bpm, abs=0.5)
    assert hrv(after).rmssd_ms == pytest.approx(hrv(before).rmssd_ms, abs=10)
    assert 1 - after.reliable[spans[after.sample]].mean() >= 0.90
    assert 1 - before.reliable.mean() <= 0.02


@pytest.mark.slow
def test_accuracy_on_mitdb(measured):
    assert measured("derivative", "mitdb", noise_detector=False).total().der <= 0.80

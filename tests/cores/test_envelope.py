"""The `envelope` core: its U-pattern tests, its noise marks, and its accuracy."""

import numpy as np
import pytest
from hard_signals import plain

from qrscore.api.scoring import score
from qrscore.ecg.read import find_inputs
from qrscore.ecg.score import Score
from qrscore.golden.cores.envelope import EnvelopeParams
from qrscore.golden.cores.envelope.outline import HOLD, OCTAVE
from qrscore.golden.cores.envelope.u_patterns import UPatterns
from qrscore.golden.model import Model
from qrscore.sim.diff import diff
from qrscore.sim.engine import Golden, detect

PARAMS = EnvelopeParams()
QRS = 10 * OCTAVE
QUIET, NOISY = QRS - 4 * OCTAVE, QRS - 2 * OCTAVE  # beds at 6% and 25% of it
STEADY = dict.fromkeys(range(300, 18_001, 300), QRS)


def judged(rims, bed):
    """The beats among envelope peaks, given as heights by position, once the rhythm is learnt."""
    spec = PARAMS.patterns
    rim = np.zeros(18_300, np.int32)
    rim[list(rims)] = list(rims.values())
    seen = UPatterns(spec).process(rim, np.full_like(rim, bed))["clarity"][spec.reach :]
    return {n for n in np.flatnonzero(seen).tolist() if n > 15_000}


def without(position):
    return {n: height for n, height in STEADY.items() if n != position}


EXPECTED = {n for n in STEADY if n > 15_000}


def test_an_artefact_as_high_as_a_beat_is_neglected_and_the_u_re_formed():
    assert judged(STEADY | {16_650: QRS}, NOISY) == EXPECTED


def test_an_artefact_just_before_a_beat_does_not_displace_it():
    assert judged(STEADY | {16_740: QRS}, NOISY) == EXPECTED


def test_a_narrow_u_passes_only_if_its_bed_is_under_15_per_cent():
    premature = without(16_800) | {16_620: QRS}
    assert 16_620 in judged(premature, QUIET)
    assert 16_620 not in judged(premature, NOISY)


def test_a_low_rim_passes_only_where_it_gives_the_usual_angle():
    low = QRS - 3 * OCTAVE // 2
    assert judged(STEADY | {16_800: low, 17_250: low}, QUIET) == EXPECTED


def test_a_span_of_low_signal_to_noise_is_marked():
    case = plain(0)
    case.millivolts[7200:10_800] += np.random.default_rng(0).normal(0, 0.6, 3600)
    beats = detect(Golden(PARAMS), case.samples(PARAMS))
    noisy = beats[beats["noisy"]]
    assert len(noisy) >= 6
    assert 7000 < noisy["sample"].min() < noisy["sample"].max() < 11_900  # suspicion lingers
    assert not noisy["reliable"].any()


def test_rtl_equals_the_model_with_a_full_queue_of_rims(rtl):
    time = np.arange(5000, dtype=np.int32)
    samples = (time % (HOLD + 2) < 3) * np.int32(150) + time % 2
    assert np.count_nonzero(Model(PARAMS).feed(samples).taps["rim"]) > 5000 / (HOLD + 3)
    assert diff(rtl("envelope"), samples).mismatch is None


@pytest.mark.parametrize(("record", "published"), [("104", 0.72), ("105", 0.70), ("106", 2.66)])
def test_errs_no_more_than_the_paper(database, record, published):
    assert score(database("mitdb") / record, core="envelope").der <= published


@pytest.mark.slow
def test_accuracy_on_mitdb(database):
    total = sum((score(r, core="envelope") for r in find_inputs([database("mitdb")])), Score())
    assert total.tp + total.fn == 109_494
    assert total.der <= 2

from fractions import Fraction

import numpy as np

from qrscore.golden.blocks.reporter import Reporter, ReporterSpec
from qrscore.golden.detector import BEAT, DOUBT, GAP, NOISE


def report(decisions, step=1, **limits):
    line = np.zeros(max(decisions) + 1, np.int32)
    line[list(decisions)] = list(decisions.values())
    spec = ReporterSpec(Fraction(step), Fraction(10), 32, refractory=72, longest=1000, **limits)
    return Reporter(spec).process(line)[["sample", "rr", "reliable", "noisy"]].tolist()


def test_delay_is_taken_out_and_nothing_lies_before_sample_zero():
    assert report({9: BEAT, 10: BEAT, 310: BEAT}) == [(0, 0, False, False), (300, 300, True, False)]


def test_a_refractory_beat_is_dropped():
    assert [beat[0] for beat in report({10: BEAT, 81: BEAT, 82: BEAT})] == [0, 72]


def test_with_a_shortest_interval_a_racing_heart_is_not_vouched_for():
    beats = dict.fromkeys((10, 91, 171, 231, 291, 391), BEAT)
    assert [beat[2] for beat in report(beats)] == [0, 1, 1, 1, 1]
    assert [beat[2] for beat in report(beats, shortest=81)] == [0, 1, 0, 0, 1]


def test_a_doubted_beat_spoils_both_its_intervals_and_a_gap_only_one():
    beats = dict.fromkeys(range(100, 1000, 100), BEAT)
    decisions = beats | {300: BEAT | DOUBT, 550: GAP, 800: BEAT | NOISE}
    assert [beat[2] for beat in report(decisions)] == [0, 1, 0, 0, 1, 0, 1, 0, 0]
    assert [beat[3] for beat in report(decisions)] == [0, 0, 0, 0, 0, 0, 0, 1, 0]


def test_long_intervals_are_unreliable_and_then_unknown():
    beats = report({10: BEAT, 1010: BEAT, 2011: BEAT, 67_546: BEAT, 133_082: BEAT})
    assert [beat[1:3] for beat in beats[1:]] == [(1000, 1), (1001, 0), (65_535, 0), (0, 0)]


def test_positions_count_input_samples():
    assert [beat[:2] for beat in report({36: BEAT, 397: BEAT}, "1000/360")] == [
        (90, 0),
        (1093, 1003),
    ]

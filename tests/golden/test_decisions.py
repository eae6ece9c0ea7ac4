import numpy as np
import pytest

from qrscore.golden.blocks.decisions import DecisionRing


def place(ring, decisions, ages):
    return ring.process(np.array(decisions, np.int32), np.array(ages, np.int32)).tolist()


def test_a_decision_comes_out_at_the_delay_whatever_its_age():
    assert place(DecisionRing(3), [0, 0, 0, 1, 2, 0, 0, 0], [0, 0, 0, 3, 0, 0, 0, 0]) == [
        *(0, 0, 0, 1),
        *(0, 0, 0, 2),
    ]


def test_a_later_decision_replaces_an_earlier_but_no_decision_does_not():
    assert place(DecisionRing(3), [1, 3, 0, 0], [0, 1, 2, 3]) == [0, 0, 0, 3]


def test_a_decision_before_power_up_is_lost():
    ring = DecisionRing(3)
    assert place(ring, [1], [1]) + place(ring, [1, 0, 0], [2, 0, 0]) == [0, 0, 0, 0]


def test_an_age_beyond_the_ring_is_refused():
    with pytest.raises(ValueError, match="from 0 to 3"):
        place(DecisionRing(3), [1], [4])

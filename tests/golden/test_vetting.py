import numpy as np
import pytest

from qrscore.golden.blocks.vetting import Clarity, Vetter
from qrscore.golden.detector import BEAT, DOUBT, GAP, NOISE

CLEAR, FAINT, BURIED = Clarity.CLEAR, Clarity.FAINT, Clarity.BURIED
STEADY = [(300, CLEAR)] * 6


def decisions(beats, enabled=True):
    """Of beats given as (interval, clarity)."""
    intervals, clarities = zip(*beats, strict=True)
    seen = np.zeros(sum(intervals) + 1, np.int32)
    seen[np.cumsum(intervals)] = clarities
    found = Vetter(enabled).process(seen)
    assert np.array_equal(found != 0, seen != 0)
    return found[seen != 0].tolist()


@pytest.mark.parametrize(
    ("interval", "clarity", "flags"),
    [
        (180, CLEAR, 0),
        (480, CLEAR, 0),
        (300, FAINT, 0),
        (180, FAINT, DOUBT),
        (140, CLEAR, DOUBT),
        (600, CLEAR, GAP),
        (300, BURIED, DOUBT | GAP),
    ],
    ids=["ectopic", "pause", "small", "small and early", "extra", "missed", "buried"],
)
def test_it_takes_two_signs_or_one_strong_one(interval, clarity, flags):
    assert decisions([*STEADY, (interval, clarity)]) == [BEAT] * 6 + [BEAT | flags]


def test_clear_atrial_fibrillation_and_bigeminy_pass():
    irregular = np.random.default_rng(0).integers(200, 340, 200).tolist()
    assert set(decisions([(rr, CLEAR) for rr in irregular + [200, 400] * 20])) == {BEAT}


def test_buried_beats_make_noise_and_clear_ones_end_it():
    noisy = [bool(decision & NOISE) for decision in decisions([(300, BURIED)] * 8 + STEADY)]
    assert noisy == [False] * 2 + [True] * 10 + [False] * 2


def test_the_rhythm_is_learnt_afresh_after_a_long_pause():
    assert decisions([*STEADY, (2000, CLEAR), *[(100, CLEAR)] * 3])[6:] == [BEAT | GAP] + [BEAT] * 3


def test_switched_off_it_doubts_nothing():
    assert set(decisions([*STEADY, (90, BURIED), (900, FAINT)], enabled=False)) == {BEAT}

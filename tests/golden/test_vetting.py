import numpy as np
import pytest

from qrscore.golden.blocks.vetting import Clarity, Vetter, VettingSpec
from qrscore.golden.detector import BEAT, DOUBT, GAP, NOISE

CLEAR, FAINT, BURIED = Clarity.CLEAR, Clarity.FAINT, Clarity.BURIED
STEADY = [(300, CLEAR)] * 6


def decisions(beats, enabled=True, **options):
    """Of beats given as (interval, clarity)."""
    intervals, clarities = zip(*beats, strict=True)
    seen = np.zeros(sum(intervals) + 1, np.int32)
    seen[np.cumsum(intervals)] = clarities
    found = Vetter(VettingSpec(enabled, **options)).process(seen)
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


def test_a_steady_rhythm_clears_buried_beats_and_an_unsteady_one_does_not():
    assert decisions([(90, BURIED)] * 30, trusts_steadiness=True)[-10:] == [BEAT] * 10
    unsteady = [(rr, BURIED) for rr in (85, 85, 100)] * 10
    assert all(each & DOUBT for each in decisions(unsteady, trusts_steadiness=True))


@pytest.mark.parametrize(("interval", "kept"), [(90, BEAT), (300, 0)])
def test_a_weak_beat_counts_only_in_a_fast_and_steady_rhythm(interval, kept):
    seen = np.zeros(10 * interval + 1, np.int32)
    seen[interval::interval] = CLEAR
    weak = np.arange(len(seen)) == len(seen) - 1
    assert Vetter(VettingSpec(True, trusts_steadiness=True)).process(seen, weak)[-1] == kept


def test_a_rival_doubts_the_next_beat_however_steady():
    seen = np.zeros(1501, np.int32)
    seen[150::150] = CLEAR
    rivals = np.arange(len(seen)) == 1480
    found = Vetter(VettingSpec(True, trusts_steadiness=True)).process(seen, rivals=rivals)
    assert found[[1350, 1500]].tolist() == [BEAT, BEAT | DOUBT | GAP]


def test_short_and_long_in_turn_are_doubted_on_request():
    found = decisions([(120, CLEAR), (150, CLEAR)] * 10, doubts_alternation=True)
    assert found[:8] == [BEAT] * 8 and found[-8:] == [BEAT | DOUBT] * 8


def test_switched_off_it_doubts_nothing():
    assert set(decisions([*STEADY, (90, BURIED), (900, FAINT)], enabled=False)) == {BEAT}

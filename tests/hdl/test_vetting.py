import numpy as np
import pytest
from pulse_bench import responses

from qrscore.golden.blocks import vetting as model
from qrscore.hdl.blocks.vetting import Vetter


@pytest.mark.parametrize("option", ["trusts_steadiness", "doubts_alternation"])
def test_decisions_equal_the_model_after_a_reset(option):
    spec = model.VettingSpec(True, model.WARY, **{option: True})
    rng = np.random.default_rng(0)
    intervals = [*rng.integers(1, 30, 300), 1023, 500, 1024, *rng.integers(10, 20, 50)]
    intervals += [40] * 12 + [20, 50] * 10
    seen = np.zeros(sum(intervals) + 1, np.int32)
    seen[np.cumsum(intervals)] = rng.choice([1, 2, 3], len(intervals), p=[0.6, 0.15, 0.25])
    block = Vetter(spec)
    (decisions,) = responses(
        block, seen.tolist(), [block.o.payload.as_value()], before_reset=[3] * 9
    )
    assert decisions == model.Vetter(spec).process(seen).tolist()
    assert len(set(decisions)) == 6

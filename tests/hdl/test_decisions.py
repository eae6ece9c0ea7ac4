import numpy as np
import pytest
from pulse_bench import responses

from qrscore.golden.blocks import decisions as model
from qrscore.hdl.blocks.decisions import DecisionRing
from qrscore.hdl.detector import DECISION


@pytest.mark.parametrize("delay", [1, 7, 8, 21])
def test_equals_the_model_after_a_reset(delay):
    rng = np.random.default_rng(delay)
    decisions = rng.integers(0, 16, 200, np.int32) * (rng.random(200) < 0.5)
    ages = rng.integers(0, delay + 1, 200, np.int32)
    payloads = [
        {"decision": DECISION.from_bits(decision), "age": age}
        for decision, age in zip(decisions.tolist(), ages.tolist(), strict=True)
    ]
    ring = DecisionRing(delay)
    [found] = responses(ring, payloads, [ring.o.payload.as_value()], before_reset=payloads[-50:])
    assert found == model.DecisionRing(delay).process(decisions, ages).tolist()

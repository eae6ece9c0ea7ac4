"""The parts of `double-diff` on random input, which reaches corners that ECG does not."""

import numpy as np
import pytest
from pulse_bench import responses

from qrscore.golden.cores.double_diff import locator, rr_rules
from qrscore.hdl.cores.double_diff.locator import Locator
from qrscore.hdl.cores.double_diff.rr_rules import RrRules


def rows(**columns):
    values = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in values]


@pytest.mark.parametrize("upright", [False, True])
def test_locator_equals_the_model_after_a_reset(upright):
    spec = locator.LocatorSpec(width=4, centre=9, half=4, upright=upright)
    rng = np.random.default_rng(0)
    signal, picked = rng.integers(-8, 8, 150, np.int32), rng.random(150) < 0.6
    payloads, block = rows(signal=signal, picked=picked), Locator(spec)
    [found] = responses(block, payloads, [block.o.payload], before_reset=payloads[-20:])
    assert found == locator.Locator(spec).process(signal, picked).tolist()


@pytest.mark.parametrize("delete_early", [False, True])
def test_rr_rules_equal_the_model(delete_early):
    spec = rr_rules.RrRulesSpec(
        width=6, shortest=4, early=11, delete_early=delete_early, late=20, lag=3, reach=12
    )
    rng = np.random.default_rng(0)
    strength = rng.integers(0, 64, 800, np.int32) * (rng.random(800) < 0.25)
    threshold, r_age = rng.integers(30, 64, 800, np.int32), rng.integers(1, 6, 800, np.int32)
    block = RrRules(spec)
    decision, age = block.o.payload.decision, block.o.payload.age
    payloads = rows(strength=strength, threshold=threshold, r_age=r_age)
    found = responses(block, payloads, [decision.as_value(), age * decision.beat])
    expected = rr_rules.RrRules(spec).process(strength, threshold, r_age)
    assert found == [values.tolist() for values in expected]

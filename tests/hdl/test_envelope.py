"""The U-pattern tests on levels of any size, which no filter output would give."""

import numpy as np
from pulse_bench import responses

from qrscore.golden.cores.envelope import EnvelopeParams, u_patterns
from qrscore.golden.cores.envelope.outline import HOLD
from qrscore.hdl.cores.envelope.u_patterns import UPatterns


def test_u_patterns_equal_the_model_after_a_reset():
    spec = EnvelopeParams(narrowest=0.1, tolerance=7).patterns
    rng = np.random.default_rng(0)
    rim, bed = np.zeros(1200, np.int32), rng.integers(0, 256, 1200, np.int32)
    rim[:: HOLD + 1] = rng.integers(spec.floor, 256, len(rim[:: HOLD + 1]))
    payloads = [{"rim": r, "bed": b} for r, b in zip(rim.tolist(), bed.tolist(), strict=True)]
    block = UPatterns(spec)
    watch = [block.margin, block.height, block.o.payload, block.noisy, block.rival]
    found = responses(block, payloads, watch, before_reset=payloads[-100:])
    assert found == [
        taps.tolist() for taps in u_patterns.UPatterns(spec).process(rim, bed).values()
    ]

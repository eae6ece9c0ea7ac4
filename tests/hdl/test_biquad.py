import numpy as np
import pytest
from pulse_bench import responses
from scipy import signal

from qrscore.golden.blocks import biquad as model
from qrscore.hdl.blocks.biquad import BiquadCascade

FILTERS = {
    "slow poles": {"out": signal.butter(3, 0.5, "high", fs=360, output="sos")},
    "two outputs": {
        "low": signal.butter(2, 40, fs=360, output="sos"),
        "band": signal.ellip(3, 1, 40, 18, "high", fs=360, output="sos"),
    },
    "sections shorter than the pipeline": {"same": (1, 0, 0, 1, 0, 0), "sum": (1, 1, 0, 1, 0, 0)},
}


@pytest.mark.parametrize("name", FILTERS)
def test_equals_the_model_at_full_scale_after_a_reset(name):
    spec = model.BiquadCascadeSpec.design(FILTERS[name], fraction=2)
    rng = np.random.default_rng(0)
    ecg = np.repeat(rng.choice([-32768, 32767, 1], 20), rng.integers(1, 6, 20)).astype(np.int32)
    cascade = BiquadCascade(spec)
    watch = [cascade.o.payload[output] for output in spec.outputs]
    found = responses(cascade, ecg.tolist(), watch, before_reset=[30_000, -20_000, 5, 999, -7])
    assert found == [taps.tolist() for taps in model.BiquadCascade(spec).process(ecg).values()]

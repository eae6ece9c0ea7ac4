"""A core that takes offset binary equals the model, which takes signed samples."""

import pytest

from qrscore.api.engines import open_engine
from qrscore.ecg.synthetic import synthetic
from qrscore.sim.diff import diff


@pytest.mark.parametrize("name", ["rtl", pytest.param("cocotb", marks=pytest.mark.slow)])
def test_offset_binary_with_a_gap_and_both_rails(name):
    engine = open_engine(name, "swt", {"width": 12, "encoding": "unsigned"})
    samples = synthetic(10)[0].samples(width=12)
    samples[1000:1100], samples[1700:1800], samples[2400:2500] = -2048, -2047, 2047
    assert engine.params.codes(samples[[1000, 1700, 2400]]).tolist() == [0, 1, 4095]
    result = diff(engine, samples)
    assert result.mismatch is None and result.beats > 8

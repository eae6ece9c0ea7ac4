"""What every core promises, whatever its algorithm."""

from dataclasses import fields

import numpy as np
import pytest
from hard_signals import plain
from hypothesis import HealthCheck, Phase, given, reject, settings
from hypothesis import strategies as st

from qrscore.ecg.read import read
from qrscore.ecg.synthetic import synthetic
from qrscore.golden.model import Model
from qrscore.golden.settings import ParameterError
from qrscore.hdl.registry import CORES, parameters
from qrscore.sim.diff import diff
from qrscore.sim.engine import Golden, blocks, detect


@st.composite
def abuse(draw, width=16):
    """Stretches of what no electrode gives. Ramps pass the guard, so they reach every filter."""
    top = (1 << (width - 1)) - 1
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    parts = []
    for _ in range(draw(st.integers(1, 4))):
        n = np.arange(draw(st.integers(500, 2500)))
        square = (-1) ** (n // draw(st.integers(1, 200)))
        size = draw(st.sampled_from([3, 40, 300, 1000, top]))
        stretches = {
            "square": square * size,
            "triangle": np.cumsum(square * min(size, 1000)),
            "sawtooth": n * min(size, 1000) % (2 * top) - top,
            "white": rng.integers(-size - 1, size + 1, len(n)),
            "walk": np.cumsum(rng.integers(-size, size + 1, len(n))),
            "stairs": np.repeat(rng.integers(-size, size + 1, len(n)), rng.integers(1, 9, len(n))),
        }
        parts.append(stretches[draw(st.sampled_from(sorted(stretches)))][: len(n)])
    return np.concatenate(parts).clip(-top - 1, top).astype(np.int32)


def ecg(params, seconds=30):
    recording, _ = synthetic(seconds, ectopic=0.2, noise_mv=0.05)
    return recording.samples(params.rate, params.width, params.microvolts)


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name == "trigger")) for name in CORES]
)
@given(samples=abuse())
def test_no_input_overflows_or_hangs_the_rtl(name, rtl, samples):
    assert diff(rtl(name), samples).mismatch is None


@pytest.mark.slow
@pytest.mark.parametrize("name", CORES)
@settings(max_examples=3, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_nor_does_it_with_any_parameters(name, rtl, data):
    rng = np.random.default_rng(data.draw(st.integers(0, 2**32)))
    chosen = {}
    for item in fields(parameters(name)):
        if item.type is str:
            continue
        low, high = item.metadata["low"], item.metadata["high"]
        value = rng.uniform(low, high) if item.type is float else rng.integers(low, high + 1)
        if rng.random() < 0.6:
            chosen[item.name] = value
    try:
        params = parameters(name, chosen)
    except ParameterError:
        reject()
    samples = np.concatenate([ecg(params, 12), data.draw(abuse(params.width))])
    assert diff(rtl(name, **chosen), samples).mismatch is None


@pytest.mark.parametrize(
    "front_end",
    [
        {"rate": 128, "microvolts": 2.5},
        {"rate": 250, "width": 24, "microvolts": 0.286, "index_bits": 9},
        {"rate": 1000, "width": 12},
    ],
    ids=["128 Hz", "250 Hz", "1000 Hz"],
)
def test_rtl_equals_the_model_behind_other_front_ends(rtl, front_end):
    engine = rtl("swt", **front_end)
    result = diff(engine, ecg(engine.params))
    assert result.mismatch is None
    assert result.beats > 20


def test_rtl_equals_the_model_on_real_ecg(core, rtl, database):
    seconds = 70 if core == "trigger" else 120  # it is the slowest to simulate
    samples = read(database("mitdb") / "208").samples()[: seconds * 360]
    result = diff(rtl(core), samples)
    assert result.mismatch is None
    assert result.beats > 100


def test_model_does_not_depend_on_block_size(core):
    params = parameters(core)
    samples = ecg(params)
    whole = Model(params).feed(samples)
    cuts = np.cumsum(np.random.default_rng(0).choice([0, 1, 2, 7, 90, 700], 60))
    pieces = list(Golden(params).run(np.split(samples, cuts)))
    assert np.concatenate([piece.beats for piece in pieces]).tolist() == whole.beats.tolist()
    for name, values in whole.taps.items():
        assert np.array_equal(np.concatenate([piece.taps[name] for piece in pieces]), values), name


@pytest.mark.parametrize("rate", [360, 250, 1000])
def test_each_beat_comes_out_within_the_stated_latency(core, rate):
    params = parameters(core, {"rate": rate})
    size = 1 if rate == 360 else 2
    traces = Golden(params).run(blocks(params, ecg(params, 3), size))
    waits, fed = [], 0
    for trace in traces:
        waits += [fed - sample for sample in trace.beats["sample"]]
        fed += trace.fed
    assert waits
    assert params.latency - 6 <= max(waits) <= params.latency


def test_sample_counter_wraps_without_harm(core):
    samples = plain(0).samples(parameters(core))
    narrow = parameters(core, {"index_bits": 8})
    assert Model(narrow).feed(samples).beats["sample"].max() < 256
    expected = detect(Golden(parameters(core)), samples)
    assert detect(Golden(narrow), samples).tolist() == expected.tolist()

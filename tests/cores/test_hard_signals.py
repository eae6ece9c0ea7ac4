"""Every core on the signals that break QRS detectors, on model and RTL alike."""

import numpy as np
import pytest
from hard_signals import CASES, GAPS, plain
from method_limits import CANNOT_PASS

from qrscore.hdl.registry import parameters
from qrscore.sim.diff import diff
from qrscore.sim.engine import Golden, detect


def allowance(params):
    """An upset reaches all of a window that is normalised as one."""
    return (params.window, params.window) if params.name == "derivative" else ()


@pytest.mark.parametrize("name", CASES)
def test_finds_the_beats_and_no_others(core, name, request):
    if name in CANNOT_PASS.get(core, ()):
        request.applymarker(pytest.mark.xfail(strict=True, reason="a limit of the method"))
    params = parameters(core)
    for seed in range(3):
        case = CASES[name](seed)
        found = detect(Golden(params), case.samples(params))["sample"]
        missed, false = case.errors(found, *allowance(params))
        assert (missed, false) == ([], [])


@pytest.mark.long_rtl
def test_rtl_equals_the_model_on_each(core, rtl):
    engine = rtl(core)
    stride = 4 if core == "trigger" else 1  # the slowest to simulate, and with few branches
    for name, make in list(CASES.items())[::stride]:
        assert diff(engine, make(0).samples(engine.params)).mismatch is None, name


@pytest.mark.parametrize("name", GAPS)
def test_interval_across_a_gap_is_unreliable(core, name):
    params, case = parameters(core), GAPS[name](0)
    beats = detect(Golden(params), case.samples(params))
    assert not beats[beats["sample"] >= case.silent[1]][0]["reliable"]


def test_clean_intervals_are_reliable_up_to_the_last(core):
    params = parameters(core)
    beats = detect(Golden(params), plain(0, noise_mv=0.008).samples(params))
    assert not beats[0]["reliable"]
    assert beats[0]["rr"] == 0
    assert beats["reliable"][1:].all()
    assert beats["rr"][1:].tolist() == np.diff(beats["sample"]).tolist()


@pytest.mark.parametrize("level", [0, 20_000, -32768])
@pytest.mark.parametrize("length", [0, 1, 5000])
def test_no_beats_is_a_normal_result(core, rtl, level, length):
    samples = np.full(length, level, np.int32)
    assert len(detect(Golden(parameters(core)), samples)) == 0
    assert len(detect(rtl(core), samples)) == 0

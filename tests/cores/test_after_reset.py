"""Every stage of every core, from random state and after a reset in mid-stream."""

import re
from dataclasses import replace

import pytest
from amaranth import Signal

from qrscore.bench.stimuli import SETTINGS, heartbeat, runs
from qrscore.hdl.registry import parameters
from qrscore.sim.after_reset import AfterReset, without_initial_values
from qrscore.sim.design import Design
from qrscore.sim.diff import diff


def first_mismatch(name, wanted=""):
    params = parameters(name, SETTINGS)
    design, beats = Design.generate(params), 0
    for seed, (label, (earlier, samples)) in enumerate(runs(params).items()):
        if re.search(wanted, label):
            result = diff(AfterReset(design, seed, earlier), samples)
            if result.mismatch:
                return f"{label}: {result.mismatch}"
            assert result.stages == len(params.stages)
            beats += result.beats
    assert beats > 30
    return None


@pytest.mark.long_rtl
@pytest.mark.parametrize(
    "wanted", ["bpm|faint", pytest.param("", id="all", marks=pytest.mark.slow)]
)
def test_every_stage_equals_the_model(core, wanted):
    assert first_mismatch(core, wanted) is None


@pytest.mark.parametrize(
    ("name", "module", "register", "fault"),
    [
        ("swt", "swt", "filled", {"reset_less": True}),
        ("double-diff", "double_diff.rr_rules", "late_limit", {"shape": 10}),
    ],
)
def test_a_planted_fault_is_caught(name, module, register, fault, monkeypatch):
    planted = []

    def signal(shape=None, **options):
        usual = Signal(shape, **options, src_loc_at=1)
        if usual.name != register:
            return usual
        planted.append(register)
        return Signal(**{"shape": shape, **options, "name": register, **fault})

    signal.like = Signal.like
    monkeypatch.setattr(f"qrscore.hdl.cores.{module}.Signal", signal)
    assert "differs" in first_mismatch(name)
    assert planted


def test_registers_and_rams_start_at_random_and_roms_do_not(rtl):
    verilog = without_initial_values(rtl("swt").design.verilog)
    assert not re.search(r"\breg .*=|\bring\[k\] =", verilog)
    assert re.search(r"program\w*\[1\] =", verilog)

    # A sum that the reset leaves alone shows what it started with.
    design = rtl("swt").design
    faulty, count = re.subn(r"\bsum <= \d+'\w+;", "sum <= sum;", design.verilog)
    assert count == 1
    engines = (AfterReset(replace(design, verilog=faulty), seed) for seed in (1, 1, 2))
    one, again, other = (diff(engine, heartbeat(9, 100)).mismatch for engine in engines)
    assert one == again != other
    assert one.stage == "threshold"

"""Every stage of every core, from random state and after a reset in mid-stream."""

import re
from dataclasses import replace

import numpy as np
import pytest
from amaranth import Signal

from qrscore.ecg.synthetic import synthetic
from qrscore.hdl.registry import parameters
from qrscore.sim.after_reset import AfterReset, without_initial_values
from qrscore.sim.design import Design
from qrscore.sim.diff import diff


def heartbeat(seconds, bpm):
    """An uneven rhythm in which every fifth beat is faint, so that a core must look back for it."""
    recording, peaks = synthetic(seconds, bpm=bpm, ectopic=0.1, variability=0.1, wander_mv=0)
    gain = np.ones(len(recording.millivolts))
    for k, peak in enumerate(peaks[4::5]):
        gain[peak - 30 : peak + 40] = (0.5, 0.35, 0.2, 0)[k % 4]
    return (recording.samples() * gain).astype(np.int32)


def faint_start(seconds):
    """Beats that grow from nothing, past whatever a core demands while it is still learning."""
    samples = synthetic(seconds, bpm=150, ectopic=0, noise_mv=0.01, wander_mv=0)[0].samples()
    return (samples * np.geomspace(0.04, 1, len(samples))).astype(np.int32)


EARLIER = -3 * heartbeat(9, 100)
SIGNALS = {"30 bpm": heartbeat(45, 30), "220 bpm": heartbeat(12, 220), "faint": faint_start(8)}


def first_mismatch(design):
    for seed, (name, samples) in enumerate(SIGNALS.items()):
        for start, earlier in (("random state", None), ("mid-stream", EARLIER)):
            result = diff(AfterReset(design, seed, earlier), samples)
            if result.mismatch:
                return f"{name}, reset from {start}: {result.mismatch}"
            assert result.beats
            assert result.stages == len(design.params.stages)
    return None


def test_every_stage_equals_the_model(core, rtl):
    assert first_mismatch(rtl(core).design) is None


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
    design = Design.generate(parameters(name))
    assert planted
    assert "differs" in first_mismatch(design)


def test_registers_and_rams_start_at_random_and_roms_do_not(rtl):
    verilog = without_initial_values(rtl("swt").design.verilog)
    assert not re.search(r"\breg .*=|\bring\[k\] =", verilog)
    assert re.search(r"program\w*\[1\] =", verilog)

    # A sum that the reset leaves alone shows what it started with.
    design = rtl("swt").design
    faulty, count = re.subn(r"\bsum <= \d+'d0;", "sum <= sum;", design.verilog)
    assert count == 1
    engines = (AfterReset(replace(design, verilog=faulty), seed) for seed in (1, 1, 2))
    one, again, other = (diff(engine, EARLIER).mismatch for engine in engines)
    assert one == again != other
    assert one.stage == "threshold"

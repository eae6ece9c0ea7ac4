"""The diff can fail: each fault planted in the gateware is caught at the stage that it is in."""

import re
from dataclasses import replace

import numpy as np
import pytest
from waves import read_vcd

from qrscore.api.comparison import compare
from qrscore.cli import main
from qrscore.ecg.synthetic import synthetic
from qrscore.golden.blocks.fir import FirBankSpec
from qrscore.golden.model import Model, Trace
from qrscore.hdl import core as shell
from qrscore.hdl.cores import swt
from qrscore.hdl.registry import parameters
from qrscore.sim.design import Design
from qrscore.sim.diff import diff
from qrscore.sim.engine import Replay, blocks
from qrscore.sim.rtl import Rtl

RECORDING, _ = synthetic(10)
PADDED = np.concatenate(list(blocks(parameters(), RECORDING.samples())))


def with_filter(name, **changes):
    def change(spec):
        return FirBankSpec(
            tuple(replace(f, **changes) if f.name == name else f for f in spec.filters)
        )

    return change


def plant(monkeypatch, module, block, change):
    """The gateware's block gets a changed spec. The model does not."""
    original = getattr(module, block)
    monkeypatch.setattr(module, block, lambda spec: original(change(spec)))


FAULTS = {
    "ecg": (shell, "Guard", lambda spec: replace(spec, steep_width=6)),
    "a2": (swt, "FirBank", with_filter("a2", taps=(2, -4, -6, 21, 35, 16))),
    "threshold": (swt, "FirBank", with_filter("expired", lag=767)),
    "clarity": (swt, "Picker", lambda spec: replace(spec, hold=spec.hold + 1)),
    "beat.sample": (shell, "Reporter", lambda spec: replace(spec, delay=spec.delay + 1)),
    "beat.reliable": (shell, "Reporter", lambda spec: replace(spec, longest=100)),
}


@pytest.mark.parametrize("stage", FAULTS)
def test_a_fault_is_caught_at_its_stage(stage, monkeypatch):
    plant(monkeypatch, *FAULTS[stage])
    mismatch = diff(Rtl(Design.generate(parameters())), RECORDING.samples()).mismatch
    assert mismatch.stage == stage
    assert mismatch.model != mismatch.engine


def test_a_narrow_word_is_caught_at_the_first_sample_that_needs_more(monkeypatch, tmp_path):
    original = swt.magnitude
    monkeypatch.setattr(swt, "magnitude", lambda value, width: original(value, 6))
    result = compare(Rtl(Design.generate(parameters())), RECORDING, tmp_path)

    true = Model(parameters()).feed(RECORDING.samples()).taps["magnitude"]
    first = int((true > 63).argmax())
    assert str(result.mismatch) == (
        f"magnitude differs at sample {first}: model {true[first]}, engine 63"
    )
    waves = result.waveform.read_text()
    assert " magnitude " in waves
    times = [int(line[1:]) for line in waves.splitlines() if line.startswith("#")]
    assert times[0] < 10 * (1025 + 52 * first) < times[-1] < times[0] + 30_000

    signals = read_vcd(result.waveform)
    (_, before), (time, after), *_ = signals["model.differs"]
    assert (before, after) == (0, 1)
    assert (time, true[first]) in signals["model.stage_magnitude"]
    assert (time, 63) in signals["harness.stage_magnitude"]
    assert signals["model.stage_d4"][1:] == signals["harness.stage_d4"][1:]
    view = result.waveform.with_suffix(".gtkw").read_text()
    assert f" {time} -1 " in view
    assert re.search(r"harness.stage_magnitude\[31:0]\n.* model.stage_magnitude", view)

    assert result.extent.values == len(Model(parameters()).feed(PADDED).taps["ecg"]) - first
    assert result.extent.differing_values >= (true > 63).sum()


@pytest.mark.parametrize(
    ("wrong", "words"),
    [(slice(3, 4), "only 1 of 9 beats differs"), (slice(3, None), "all 9 beats differ")],
)
def test_a_mismatch_says_how_much_follows_it(wrong, words):
    trace = Model(parameters()).feed(PADDED)
    beats = trace.beats.copy()
    beats["rr"][wrong] += 1
    traces = [Trace(3600, beats, {}), Trace(len(PADDED) - 3600, beats[:0], {})]
    result = diff(Replay(parameters(), traces), RECORDING.samples(), to_the_end=True)
    assert result.failure.endswith(f"; from there on, {words}")


def test_a_core_slower_than_it_promises_is_caught(rtl):
    design = rtl("swt").design
    mismatch = diff(Rtl(replace(design, cycles=design.cycles - 2)), RECORDING.samples()).mismatch
    assert mismatch.stage == "handshake"


def test_a_mismatch_exits_with_1_and_names_its_waveform(monkeypatch, tmp_path, capsys):
    plant(monkeypatch, *FAULTS["a2"])
    path = tmp_path / "ecg.csv"
    path.write_text("mV\n" + "\n".join(map(str, RECORDING.millivolts)))
    assert main(["diff", str(path), "--fs", "360", "--out", str(tmp_path)]) == 1
    out = capsys.readouterr().out
    assert "ecg: MISMATCH: a2 differs at sample" in out
    assert str(tmp_path / "ecg.swt.vcd") in out
    assert (tmp_path / "ecg.swt.vcd").stat().st_size > 1000

"""The diff can fail: each fault planted in the gateware is caught at the stage that it is in."""

from dataclasses import replace

import pytest

from qrscore.api.comparison import compare
from qrscore.cli import main
from qrscore.ecg.synthetic import synthetic
from qrscore.golden.blocks.fir import FirBankSpec
from qrscore.golden.model import Model
from qrscore.hdl import core as shell
from qrscore.hdl.cores import swt
from qrscore.hdl.registry import parameters
from qrscore.sim.design import Design
from qrscore.sim.diff import diff
from qrscore.sim.rtl import Rtl

RECORDING, _ = synthetic(10)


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

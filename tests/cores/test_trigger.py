"""`trigger`: when its pulses come, what gives none, and the ports that carry them."""

import re
from dataclasses import replace

import numpy as np
import pytest

import qrscore
from qrscore.bench.accuracy import DS2
from qrscore.boards.catalog import BOARDS
from qrscore.boards.project import TOOLCHAINS, Project
from qrscore.golden.cores.trigger.lock_out import LockOut
from qrscore.golden.model import Model
from qrscore.golden.settings import ParameterError
from qrscore.ip.gateware.top import BUSES
from qrscore.sim.diff import diff
from qrscore.support.tools import run

PARAMS = qrscore.parameters("trigger")

# Nobody takes the beats. It prints how many samples had been taken when each pulse began.
BENCH = """`timescale 1ns / 1ps
module bench;
  reg [15:0] samples[0:299];
  reg aclk = 0, aresetn = 0;
  integer taken = 0;
  wire ready, trigger;
  initial $readmemh("samples.hex", samples);
  always #5 aclk = !aclk;
  always @(posedge aclk) {aresetn, taken} <= {1'b1, taken + (aresetn && ready)};
  always @(posedge trigger) $display("%0d", taken);
  always @(taken) if (taken == 300) $finish(0);
  qrscore_trigger core (
      .aclk(aclk), .aresetn(aresetn), .trigger(trigger), .m_axis_tready(1'b0),
      .s_axis_tdata(samples[taken]), .s_axis_tvalid(1'b1), .s_axis_tready(ready)
  );
endmodule
"""


def starts(trace):
    return np.flatnonzero(np.diff(trace.taps["trigger"], prepend=0) > 0)


def test_each_beat_has_a_pulse_at_its_r_wave():
    recording, truth = qrscore.synthetic(30, ectopic=0)
    trace = Model(PARAMS).feed(recording.samples())
    assert starts(trace).tolist() == (trace.beats["sample"] + PARAMS.latency).tolist()
    delays_ms = (starts(trace) - truth) / 0.36
    assert delays_ms.min() >= -50 and delays_ms.max() <= 35


@pytest.mark.parametrize("rate", [100, 257, 1000])
def test_the_reporter_drops_no_pulse_s_beat(rate):
    params = replace(PARAMS, rate=rate, refractory=0.3)
    recording, _ = qrscore.synthetic(60, rate=rate, bpm=200, variability=0.1, ectopic=0)
    trace = Model(params).feed(recording.samples(rate))
    assert np.diff(starts(trace)).min() < params.lock_out + 4
    assert len(starts(trace)) == len(trace.beats)


def test_a_pulse_waits_for_the_least_height():
    samples = qrscore.synthetic(20, ectopic=0)[0].samples()
    free, held, none = (
        Model(replace(PARAMS, least_height=least)).feed(samples) for least in (0, 0.8, 5)
    )
    assert len(starts(free)) == len(starts(held)) == len(held.beats)
    assert (starts(held) > starts(free)).any()
    assert len(starts(none)) == 0


def test_a_rival_in_the_lock_out_and_a_pulse_that_was_never_sure_are_gaps():
    score = np.zeros(400, np.int32)
    score[[10, 30, 70, 100, 200, 201]] = 2, 2, 2, 1, 1, 2
    fires, gaps = LockOut(72).process(score > 0, score > 1)
    assert np.flatnonzero(fires).tolist() == [10, 100, 200]
    assert np.flatnonzero(gaps).tolist() == [70, 101]


def test_pacing_pulses_alone_and_tall_t_waves_give_no_pulse():
    for outcome in qrscore.characterize(["pacing", "tall-t"], core="trigger"):
        if outcome.test == "tall-t" or "alone" in outcome.case:
            assert outcome.counted_bpm == pytest.approx(outcome.true_bpm, abs=0.1), outcome.case


def test_beats_in_noise_are_flagged_and_not_vouched_for():
    signal = qrscore.synthetic(50, ectopic=0)[0].millivolts.copy()
    hiss = np.random.default_rng(0).normal(0, 0.3, 5400)
    signal[7200:12_600] += np.convolve(hiss, np.ones(12) / 12**0.5, "same")  # in the QRS band
    beats = qrscore.detect(signal, fs=360, core="trigger")
    inside = (beats.sample > 8000) & (beats.sample < 12_600)
    assert beats.noisy[inside].mean() > 0.5
    assert beats.reliable[inside].mean() < 0.2
    assert not beats.noisy[(beats.sample < 7200) | (beats.sample > 15_000)].any()


def test_pulses_that_would_run_together_are_refused():
    with pytest.raises(ParameterError, match="pulse_width must be shorter than refractory"):
        qrscore.parameters("trigger", {"pulse_width": 0.1, "refractory": 0.1})


@pytest.mark.slow
def test_rtl_equals_the_model_with_every_option(rtl):
    options = {"pulse_delay": 0.7, "pulse_level": "low", "least_height": 0.8, "deglitch": True}
    result = diff(rtl("trigger", rate=250, **options), qrscore.synthetic(10)[0].samples(250))
    assert result.mismatch is None and result.beats > 8


@pytest.mark.slow
def test_the_exported_pulses_come_though_nobody_takes_the_beats(tool, tmp_path):
    samples = qrscore.synthetic(3, bpm=180, ectopic=0)[0].samples()[360:660]
    (tmp_path / "samples.hex").write_text("".join(f"{x & 0xFFFF:04x}\n" for x in samples.tolist()))
    (tmp_path / "bench.v").write_text(BENCH)
    core = qrscore.export(tmp_path, core="trigger")[0]
    run([tool("iverilog"), "-g2005", "-o", "tb", "bench.v", core], tmp_path)
    taken = list(map(int, run([tool("vvp"), "tb"], tmp_path).split()))
    assert len(taken) >= 2
    assert taken == (starts(Model(PARAMS).feed(samples)) + 1).tolist()


@pytest.mark.parametrize("bus", BUSES)
def test_a_bus_wrapper_passes_the_pulse_on(bus, lint, tmp_path):
    qrscore.export(tmp_path, core="trigger", bus=bus)
    wrapper = tmp_path / f"qrscore_trigger_{bus.replace('-', '_')}.v"
    lint(wrapper, "qrscore_trigger.v")
    assert re.search(r"output +\w* *trigger\b.*\.trigger *\(trigger\)", wrapper.read_text(), re.S)
    assert "| `trigger` | out | 1 |" in (tmp_path / "qrscore_trigger.md").read_text()


@pytest.mark.parametrize(
    ("board", "site"), [("arty-a7-35", "K16"), ("icebreaker", "44"), ("ulx3s-12f", "C11")]
)
def test_each_board_has_the_pulse_on_its_pmod(board, site, tmp_path):
    toolchain = next(iter(BOARDS[board].devices))
    Project(PARAMS, board, toolchain).write(tmp_path)
    lines = (tmp_path / TOOLCHAINS[toolchain][0]).read_text().splitlines()
    assert any("trigger" in line and re.search(rf"\b{site}\b", line) for line in lines)


@pytest.mark.slow
def test_accuracy_and_timing(measured):
    ds2 = measured("trigger", "mitdb").total(*DS2)
    assert ds2.der <= 0.25
    assert ds2.on_time >= 99
    assert measured("trigger", "nstdb").total().der <= 14

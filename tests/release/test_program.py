"""A program that uses every name in the API page of 0.1.0."""

import dataclasses
from pathlib import Path

import numpy as np
import pytest
from amaranth.sim import Simulator

import qrscore
from release import only

pytestmark = only("0.1.0")

OPTIONS = {"core": "swt", "settings": {"threshold": 2.5}, "lead": "II", "fs": 360, "gain": 200}


def test_detect():
    recording, truth = qrscore.synthetic(12, rate=250, bpm=72, seed=0, ectopic=0)
    beats = qrscore.detect(recording.millivolts, fs=recording.rate, engine="golden", port=None)
    assert beats.rate == 250 and beats.sample == pytest.approx(truth, abs=3)
    assert beats.time_s == pytest.approx(beats.sample / 250)
    assert beats.rr_ms[beats.reliable].mean() == pytest.approx(833, rel=0.05)
    assert np.isnan(beats.rr_ms[0]) and not beats.noisy.any()


def test_diff():
    result = qrscore.diff("ecg", waveforms="waves")
    assert (result.samples, result.mismatch, result.waveform) == (4320, None, None)
    assert result.beats > 10 and result.stages > 1


def test_score():
    score = qrscore.score("ecg", reference="atr", from_s=1, **OPTIONS)
    assert (score.fn, score.fp, score.se, score.ppv, score.der) == (0, 0, 100, 100, 0)
    assert abs(score.timing_mean_ms) < 10 and score.timing_sd_ms < 10 and score.within_10_ms > 90
    assert (score + qrscore.score("ecg", reference=[])).tp == score.tp > 10


def test_report():
    report = qrscore.report("ecg", reference="atr", start_s=1, **OPTIONS)
    assert len(report.beats.sample) == report.score.tp > 10
    assert report.figures()["hrv"]["mean_bpm"] == pytest.approx(72, rel=0.05)
    report.save("page.html")
    assert "<html" in Path("page.html").read_text()


def test_parameters():
    assert qrscore.cores()[0] == qrscore.parameters().name == "swt"
    params = qrscore.parameters("swt", {"rate": 250, "width": 12})
    assert (params.rate, params.missing) == (250, -2048) and params.latency > 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        params.rate = 360


def test_core():
    core = qrscore.Core(qrscore.parameters())
    assert {"sample", "rr", "reliable", "noisy"} <= dict(core.o.payload.shape()).keys()
    clocks = []

    async def bench(sim):
        sim.set(core.i.valid, 1)
        sim.set(core.o.ready, 1)
        for clock in range(core.startup + 3 * core.cycles):
            clocks.extend([clock] * sim.get(core.i.ready))
            await sim.tick()

    simulator = Simulator(core)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    assert len(clocks) >= 3


def test_export_build_and_doctor():
    paths = qrscore.export("ip", core="swt", settings={})
    assert paths[0].name == "qrscore_swt.v" and all(path.exists() for path in paths)
    script = qrscore.build(
        "arty-a7-35",
        **{"toolchain": "openxc7", "core": "swt", "settings": {}, "source": "ad1", "gain": 1100},
        **{"out": "arty", "program": False, "seed": 1, "prjxray_db": None, "chipdb": None},
        run=False,
    )
    assert script == Path("arty/build.sh") and script.exists()
    assert any(t.name == "amaranth" and t.found and t.needed_for for t in qrscore.doctor())


@pytest.mark.slow
def test_synth():
    size = qrscore.synth(core="swt", settings={}, family="artix7")
    assert min(size.luts, size.flip_flops, size.block_rams, size.logic_delay_ns) > 0
    assert (size.dsps, size.fmax_mhz) == (0, None)


def test_errors():
    assert issubclass(qrscore.ParameterError, ValueError)
    with pytest.raises(qrscore.ParameterError):
        qrscore.parameters("swt", {"rate": 1})
    with pytest.raises(qrscore.QrscoreError):
        qrscore.download("../up", records=("100",), server="mirror")

"""The cocotb regression, on MIT-BIH. `make regression` runs it and keeps JUnit files and waves."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from qrscore.ecg.read import read
from qrscore.ecg.synthetic import synthetic
from qrscore.hdl.registry import CORES, parameters
from qrscore.sim.cocotb.runner import Cocotb
from qrscore.sim.coverage import corners, read_coverage
from qrscore.sim.design import Design
from qrscore.sim.diff import diff

RECORD = os.environ.get("RECORD", "208")
SECONDS = float(os.environ.get("DURATION", 12))
WAVES = os.environ.get("WAVES") == "1"
RESULTS = os.environ.get("RESULTS")
SHORT_CLOCKS = 200_000  # for each test but the one that streams everything


# Every core, and with `classes` on the first that has them, as the classifier is shared.
VARIANTS = [parameters(core) for core in CORES]
VARIANTS += [replace(params, classes=True) for params in VARIANTS if hasattr(params, "classes")][:1]


def label(params):
    return params.name + "-classes" * params.classifies


def regress(params, simulator, samples, tmp_path, short=None):
    folder = Path(RESULTS or tmp_path) / f"{label(params)}-{simulator}"
    design = Design.generate(params)
    bench = Cocotb(design, simulator, waves=WAVES, coverage=simulator == "verilator")
    assert bench.regress(samples, folder, short=short) == (5, 0), f"see {folder}"
    return design, folder


@pytest.mark.parametrize(
    "params",
    [pytest.param(p, marks=[] if p.name == "swt" else pytest.mark.slow) for p in VARIANTS],
    ids=label,
)
def test_regression_on_verilator_reaches_every_line(params, rtl, database, tmp_path):
    ecg = read(database("mitdb") / RECORD).samples()[: round(SECONDS * 360)]
    samples = np.concatenate([ecg, corners(params)])
    short = max(round(SHORT_CLOCKS / rtl(params.name).mean_clocks(ecg[:720])), 720)
    coverage = read_coverage(*regress(params, "verilator", samples, tmp_path, short))
    reached = coverage.points - len(coverage.holes)
    print(f"{label(params)}: {reached} of {coverage.points} points covered")
    assert coverage.points > 100
    assert coverage.holes == []


@pytest.mark.slow
@pytest.mark.parametrize("name", CORES if os.environ.get("ICARUS") == "all" else ["swt"])
def test_regression_on_icarus(name, database, tool, tmp_path):
    """Icarus is some twenty times slower, but has four states: an unknown bit would show."""
    tool("iverilog")
    regress(parameters(name), "icarus", read(database("mitdb") / RECORD).samples()[:720], tmp_path)


def test_the_engine_gives_every_stage(rtl):
    result = diff(Cocotb(rtl("swt").design), synthetic(10)[0].samples())
    assert (result.mismatch, result.beats, result.stages) == (None, 12, 10)


def test_the_regression_fails_on_gateware_that_is_not_the_model(rtl, tmp_path):
    other = parameters("swt", {"hold": 0.1, "longest_rr": 1, "refractory": 0.5, "threshold": 1})
    bench = Cocotb(replace(rtl("swt").design, params=other))
    samples = synthetic(6, bpm=150)[0].samples()
    assert bench.regress(samples, tmp_path) == (5, 5)
    assert "beat.sample differs" in (tmp_path / "results.xml").read_text()


@pytest.mark.slow
def test_icarus_writes_a_waveform_on_request(rtl, tool, tmp_path):
    tool("iverilog")
    design = rtl("swt").design
    samples = synthetic(0.8)[0].samples()[100:]
    bench = Cocotb(design, "icarus", waves=True)
    assert bench.regress(samples, tmp_path) == (5, 0)
    assert (tmp_path / "waves.fst").stat().st_size > 10_000


@pytest.mark.slow
def test_verilator_traces_the_stages_once_a_sample(rtl, tmp_path):
    samples = synthetic(2)[0].samples()
    assert Cocotb(rtl("swt").design, waves=True).regress(samples, tmp_path) == (5, 0)
    waves = (tmp_path / "dump.vcd").read_text()
    assert " stage_d4 " in waves
    assert 5 * len(samples) < waves.count("\n#") < 25 * len(samples)

"""The cocotb bench: its engine, and the regression of every core on MIT-BIH."""

from dataclasses import replace

import pytest

from qrscore.ecg.read import read
from qrscore.ecg.synthetic import synthetic
from qrscore.hdl.registry import CORES, parameters
from qrscore.sim import regression
from qrscore.sim.cocotb.runner import Cocotb
from qrscore.sim.design import Design
from qrscore.sim.diff import diff
from qrscore.sim.engine import Golden
from qrscore.sim.regression import Regressor

# Every core, and with `classes` on the first that has them, as the classifier is shared.
VARIANTS = [parameters(core) for core in CORES]
VARIANTS += [replace(params, classes=True) for params in VARIANTS if hasattr(params, "classes")][:1]


@pytest.mark.parametrize(
    "params",
    [pytest.param(p, marks=[] if p.name == "swt" else pytest.mark.slow) for p in VARIANTS],
    ids=lambda params: params.name + "-classes" * params.classifies,
)
def test_regression_on_verilator_reaches_every_line(params, database, monkeypatch):
    monkeypatch.setattr(regression, "SHORT_BEATS", 4)
    regress = Regressor(Design.generate(params), Golden(params), "verilator", coverage=True)
    samples = read(database("mitdb") / "208").samples()[: 12 * 360]
    result = regress(samples, 1, None)
    assert [test.failure for test in result.tests] == [None] * 5
    assert result.coverage.points > 100
    assert result.coverage.holes == []


@pytest.mark.slow
def test_regression_on_icarus_with_a_waveform(rtl, database, tool, tmp_path):
    """Icarus is far slower, but has four states: an unknown bit would show."""
    tool("iverilog")
    design = rtl("swt").design
    regress = Regressor(design, Golden(design.params), "icarus", waves=True)
    assert regress(read(database("mitdb") / "208").samples()[:720], 1, tmp_path / "208").passed
    assert (tmp_path / "208.run.fst").stat().st_size > 10_000


@pytest.mark.slow
def test_verilator_traces_the_stages_once_a_sample(rtl, tmp_path):
    samples, design = synthetic(2)[0].samples(), rtl("swt").design
    regress = Regressor(design, Golden(design.params), "verilator", waves=True)
    assert regress(samples, 1, tmp_path / "ecg").passed
    waves = (tmp_path / "ecg.run.vcd").read_text()
    assert " stage_d4 " in waves
    assert 5 * len(samples) < waves.count("\n#") < 25 * len(samples)


def test_the_engine_gives_every_stage_whatever_lies_in_the_folder(rtl, tmp_path, monkeypatch):
    for name in ("conftest.py", "pickle.py", "qrscore.py", "sitecustomize.py", "pytest.ini"):
        (tmp_path / name).write_text("raise SystemExit('not to be read')\n")
    before = set(tmp_path.iterdir())
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COCOTB_TEST_FILTER", "one_of_the_users_own")
    result = diff(Cocotb(rtl("swt").design), synthetic(100)[0].samples())
    assert (result.mismatch, result.beats, result.stages) == (None, 120, 10)
    assert set(tmp_path.iterdir()) == before

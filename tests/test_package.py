"""The package as a whole: its public names and its installation."""

import os
import re
import shutil
import subprocess
import sys
from importlib.metadata import distribution, distributions
from pathlib import Path

import numpy as np
import pytest
from packaging.requirements import Requirement

import qrscore

ROOT = Path(__file__).parent.parent


def test_every_public_name_is_there_and_documented():
    page = (ROOT / "docs" / "api.md").read_text()
    for name in qrscore.__all__:
        assert getattr(qrscore, name).__doc__, name
        assert f"`{name}" in page, name


def test_the_api_takes_an_array():
    recording, truth = qrscore.synthetic(10, rate=250)
    assert np.abs(qrscore.detect(recording.millivolts, fs=250).sample - truth).max() <= 3
    assert qrscore.diff(recording.millivolts, fs=250).mismatch is None
    with pytest.raises(qrscore.QrscoreError, match="sample rate"):
        qrscore.detect(recording.millivolts)


def installed_with(package):
    """The entries of site-packages that belong to its requirements, and to theirs."""
    paths, seen, waiting = set(), set(), [(package, "")]
    while waiting:
        package, extra = waiting.pop()
        for wanted in map(Requirement, package.requires or ()):
            if wanted not in seen and (
                not wanted.marker or wanted.marker.evaluate({"extra": extra})
            ):
                seen.add(wanted)
                found = distribution(wanted.name)
                waiting += [(found, name) for name in ("", *wanted.extras)]
                tops = {file.parts[0] for file in found.files} - {"..", "__pycache__"}
                paths |= {found.locate_file(top) for top in tops}
    return paths


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_runs_when_installed_elsewhere(source, tmp_path, tool):
    def run(*command, env=None, fails=False):
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert bool(done.returncode) == fails, done.stdout + done.stderr
        return done.stdout

    run(tool("git"), "clone", "--quiet", ROOT, "clone")
    target = f"git+{(tmp_path / 'clone').as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--outdir", "dist", "clone")
        (target,) = (tmp_path / "dist").glob("*.whl")

    # The new environment borrows what a plain install would bring, and no development package.
    run(sys.executable, "-m", "venv", "--without-pip", "env")
    python = tmp_path / "env" / "bin" / "python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", target)
    (site,) = (tmp_path / "env" / "lib").glob("*/site-packages")
    for path in installed_with(next(distributions(name="qrscore", path=[str(site)]))):
        (site / path.name).symlink_to(path)
    shutil.rmtree(tmp_path / "clone")

    assert str(site) in run(python, "-c", "import qrscore.hdl; print(qrscore.hdl.__file__)")
    assert "no mismatch" in run(python.with_name("qrscore"), "demo")
    assert "multiband" in run(python.with_name("qrscore"), "cores")
    run(python.with_name("qrscore"), "export", "--out", "ip")
    if source == "git":
        return

    run(python, "-c", "import hypothesis", fails=True)
    (tmp_path / "conftest.py").write_text("raise SystemExit('not to be read')\n")
    shutil.copytree(ROOT / "tests" / "release" / "v0_2_0", tmp_path / "data")
    for engine in ("cocotb", "netlist", "board --port sim"):
        run(python.with_name("qrscore"), "diff", "data/ecg", "--engine", *engine.split())
    run(python.with_name("qrscore"), "regress", "data/ecg")
    (tmp_path / "conftest.py").unlink()

    # The exported cocotb test, with cocotb's script made to start this environment's Python.
    script = python.with_name("cocotb-config")
    script.write_text(f"#!{python}\nfrom cocotb_tools.config import main\nmain()\n")
    script.chmod(0o755)
    env = {"PATH": f"{python.parent}{os.pathsep}{os.environ['PATH']}", "HOME": str(Path.home())}
    assert "TESTS=2 PASS=2" in run(tool("make"), "-C", "ip", env=env)

    verilog = tmp_path / "ip" / "qrscore_swt.v"
    changed, count = re.subn(r"(age == 7'd)78", r"\g<1>77", verilog.read_text())
    assert count
    verilog.write_text(changed)
    assert "beat.sample differs" in run(tool("make"), "-C", "ip", env=env, fails=True)

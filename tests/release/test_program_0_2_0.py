"""Programs in Python and C that use every name that 0.2.0 added."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

import qrscore
from qrscore.support.tools import run
from release import only

pytestmark = only("0.2.0")

CLASSIFYING = {"core": "multiband", "settings": {"classes": True}}
EXPORTED = {"rate": 250, "width": 12}


@pytest.mark.parametrize("name", ["new.csv", "new.json", "new.qrs"])
def test_beats_have_classes_and_are_saved(name):
    beats = qrscore.detect("mixed", **CLASSIFYING)
    assert {"", "N", "V"} <= set(beats.classes) and qrscore.detect("mixed").classes is None
    beats.save(name)
    assert Path(name).stat().st_size > len(beats.sample)


def test_a_raw_capture_is_read():
    raw = {"raw_type": "int16", "raw_channels": 1, "raw_header": 0, "force_fs": 360}
    beats = qrscore.detect("capture.bin", fs=360, gain=200, **raw)
    assert beats.sample.tolist() == qrscore.detect("ecg").sample.tolist()


def test_a_score_tells_of_trust_and_classes():
    score = qrscore.score("mixed", **CLASSIFYING)
    assert score.wrong_among_reliable == 0 and score.nn_kept > 50
    assert np.isnan([score.v_se, score.s_se]).all() and score.v_ppv == 0
    assert not score.s_ppv > 0 and score.confusion["N"]["N"] > 10
    assert qrscore.score("mixed").confusion is None


@pytest.mark.slow
def test_its_verilog_runs_as_a_users_design():
    own = {"verilog": "qrscore_swt.v", "top": "qrscore_swt", "define": {"X": 1}, "include": "."}
    assert qrscore.score("ecg", settings=EXPORTED, **own).der == 0

    retuned = {**EXPORTED, "threshold": 8, "floor": 1}
    found = qrscore.diff("ecg", settings=retuned, waveforms="waves", **own).mismatch
    assert found.stage and found.model != found.engine
    assert min(found.sample, found.beat, found.peak) >= 0


@pytest.mark.slow
def test_its_cocotb_test_passes_on_todays_export(tool, tmp_path, monkeypatch):
    tool("iverilog")
    verilog = qrscore.export("ip", settings=EXPORTED)[0].absolute()
    monkeypatch.syspath_prepend(tmp_path)
    runner, where = get_runner("icarus"), {"hdl_toplevel": "qrscore_swt", "build_dir": "built"}
    runner.build(sources=[verilog], **where)
    results = runner.test(test_module="test_qrscore_swt", extra_env={"DURATION": "10"}, **where)
    assert get_results(results) == (2, 0)


@pytest.mark.slow
def test_synth_with_a_bus():
    assert qrscore.synth(bus="wishbone").luts > qrscore.synth().luts


@pytest.mark.parametrize("header", [".", "ip"], ids=["its header", "today's header"])
def test_a_c_program_runs(header):
    qrscore.export("ip", bus="axi-lite")
    program = Path(__file__).with_name("program.c")
    options = f"-xc -std=c99 -Wall -Wextra -Werror -I{header} -o program"
    run([os.environ.get("CXX", "g++"), *options.split(), program], Path.cwd())
    assert run([Path("program").absolute()], Path.cwd()).splitlines() == [
        "absent 0",
        "started 1 control 3 reset 1",
        "rate 250 missing -2048 sample -5",
        "beat 1 at 1234 rr 200 reliable 1 noisy 0 class 3 of 0 1 2 3",
        "bpm 75 overflows 7 waiting 2",
        "empty 0",
    ]


def test_the_c_program_uses_every_name():
    """`test_interface.py` holds the addresses, shifts and masks."""
    names = set(re.findall(r"\bqrscore_\w+|QRSCORE_CLASS_\w+", Path("qrscore.h").read_text()))
    program = Path(__file__).with_name("program.c").read_text()
    assert len(names) > 12 and {name for name in names if name not in program} == set()

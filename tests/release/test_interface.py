"""The names, flags, fields and ports of 0.1.0, and a script that uses every command."""

import json
import re
from pathlib import Path

import pytest

from qrscore.cli import main
from release import STORED
from release.interface import PARTS, breaks, output

PINNED = json.loads((STORED / "interface.json").read_text())
PINNED["functions"]["build"]["defaults"]["seed"] = "None"  # 1 first, and now others if that fails
READ = "--lead II --fs 360 --gain 200"
CORE = "--core swt --set refractory=0.2"
DESIGN = f"{CORE} --fs 360 --width 16 --bits 16"
BOARD = f"{CORE} --engine board --port sim"
COCOTB = "--engine cocotb --simulator verilator"

QUICK = [
    f"detect ecg {READ} {BOARD} --jobs 1 --format wfdb --out found",
    "detect ecg --json --out found.json",
    f"diff ecg {READ} {BOARD} --jobs 1 --json --out waves",
    f"score ecg {READ} {BOARD} --jobs 1 --json --from 2 --annotator atr",
    "score ecg --test-dir beats --test-annotator qrs",
    f"report ecg {READ} {BOARD} --json --annotator atr --start 1 --out page.html",
    f"export {DESIGN} --out ip",
    f"build --board arty-a7-35 --toolchain openxc7 {DESIGN} --source ad1 --gain 1100 --out arty"
    " --no-run --seed 2 --prjxray-db db --chipdb chips",
    f"monitor --port sim {CORE} --record new --seconds 0.1 --json",
    f"cores {CORE} --json",
    "doctor --json",
]
SLOW = [
    f"demo {BOARD} --out shown",
    f"demo {COCOTB}",
    *(f"{command} ecg {COCOTB}" for command in ("detect", "diff", "score", "report")),
    f"synth {DESIGN} --family artix7 --json",
]
REFUSED = {
    "build --board icebreaker --no-run --program": "--no-run",
    "download ../up --server mirror": "../up",
}


@pytest.mark.parametrize("part", PARTS)
def test_the_interface_has_only_grown(part):
    assert breaks(PINNED[part], PARTS[part]()) == []


def test_a_break_would_show():
    old = {"csv": ["sample", "rr_ms"], "json": {"rate": "number"}}
    assert not breaks(old, {"csv": [*old["csv"], "class"], "json": {**old["json"], "new": 1}})
    assert len(breaks(old, {"csv": ["sample", "class", "rr_ms"], "json": {}})) == 2


@pytest.mark.parametrize(
    "line", [*QUICK, *(pytest.param(line, marks=pytest.mark.slow) for line in SLOW)]
)
def test_a_command_still_runs(line):
    before = set(Path().iterdir())
    assert output(line) or set(Path().iterdir()) > before


@pytest.mark.parametrize("line", REFUSED)
def test_bad_input_still_exits_with_2(line, capsys):
    assert main(line.split()) == 2
    assert REFUSED[line] in capsys.readouterr().err


def test_these_commands_use_every_flag():
    for command, flags in PINNED["flags"].items():
        lines = " ".join(line for line in (*QUICK, *SLOW, *REFUSED) if line.startswith(command))
        assert set(flags) - set(re.findall(r"--[\w-]+", lines)) == {"--help"}, command


def test_the_version_is_printed():
    assert re.fullmatch(r"qrscore \d+\.\d+\.\d+\n", output("--version"))

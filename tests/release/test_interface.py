"""The names, flags, fields and ports of each release, and a script that uses every command."""

import json
import re
from pathlib import Path

import pytest

from qrscore.cli import main
from release import STORED, only
from release.interface import PARTS, breaks, output

PINNED = {name: json.loads((at / "interface.json").read_text()) for name, at in STORED.items()}
# Seed 1 still comes first, and others now follow if it fails.
PINNED["0.1.0"]["functions"]["build"]["defaults"]["seed"] = "None"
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
RAW = "--gain 200 --force-fs 360 --raw-type int16 --raw-channels 1 --raw-header 0"
OWN = "--verilog qrscore_swt.v --top qrscore_swt --define X=1 --include . --set rate=250"
OWN += " --set width=12"
QUICK_SINCE_0_2_0 = [
    *(f"{command} capture.bin {RAW}" for command in ("detect", "diff", "score", "report")),
    "export --bus wishbone --out ip",
]
SLOW_SINCE_0_2_0 = [
    *(f"{command} ecg {OWN}" for command in ("detect", "score", "report")),
    "synth --bus axi-lite --family artix7",
]
OWN_DIFF = f"diff ecg {OWN}"
REFUSED = {
    "build --board icebreaker --no-run --program": "--no-run",
    "download ../up --server mirror": "../up",
}


@pytest.mark.parametrize("release, part", [(r, part) for r in PINNED for part in PINNED[r]])
def test_the_interface_has_only_grown(release, part):
    assert breaks(PINNED[release][part], PARTS[part]()) == []


@only("0.1.0")
def test_a_break_would_show():
    old = {"csv": ["sample", "rr_ms"], "json": {"rate": "number"}}
    assert not breaks(old, {"csv": [*old["csv"], "class"], "json": {**old["json"], "new": 1}})
    assert len(breaks(old, {"csv": ["sample", "class", "rr_ms"], "json": {}})) == 2


@pytest.mark.parametrize(
    "release, line",
    [
        *(("0.1.0", line) for line in QUICK),
        *(pytest.param("0.1.0", line, marks=pytest.mark.slow) for line in SLOW),
        *(("0.2.0", line) for line in QUICK_SINCE_0_2_0),
        *(pytest.param("0.2.0", line, marks=pytest.mark.slow) for line in SLOW_SINCE_0_2_0),
    ],
)
def test_a_command_still_runs(release, line):
    before = set(Path().iterdir())
    assert output(line) or set(Path().iterdir()) > before


@only("0.2.0")
@pytest.mark.slow
def test_a_diff_of_its_verilog_passes_or_blames_the_release(capsys):
    """A core's beats may change from release to release, and a new export then passes."""
    assert main(OWN_DIFF.split()) == 0 or "0.2.0" in "".join(capsys.readouterr())
    output("export --fs 250 --width 12 --out .")
    assert "no mismatch" in output(OWN_DIFF)


@only("0.1.0")
@pytest.mark.parametrize("line", REFUSED)
def test_bad_input_still_exits_with_2(line, capsys):
    assert main(line.split()) == 2
    assert REFUSED[line] in capsys.readouterr().err


def test_these_commands_use_every_flag(release):
    script = (*QUICK, *SLOW, *QUICK_SINCE_0_2_0, *SLOW_SINCE_0_2_0, OWN_DIFF, *REFUSED)
    for command, flags in PINNED[release]["flags"].items():
        lines = " ".join(line for line in script if line.startswith(command))
        assert set(flags) - set(re.findall(r"--[\w-]+", lines)) == {"--help"}, command


@only("0.1.0")
def test_the_version_is_printed():
    assert re.fullmatch(r"qrscore \d+\.\d+\.\d+\n", output("--version"))

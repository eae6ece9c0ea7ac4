"""Speed of each engine, and time and memory of whole commands."""

import sys
import time
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from ..api.engines import open_engine
from ..ecg.datasets import SETS
from ..ecg.read import read
from ..sim.engine import detect
from ..support.tools import run

ENGINE_SAMPLES = {"rtl": 200_000, "cocotb": 50_000, "netlist": 10_000, "board": 10_000}
_SLOWER = {"convnet": 10, "trigger": 10}  # so many times fewer samples, as each costs more clocks

COMMANDS = {
    "qrscore --help": "",
    "qrscore detect mitdb/100": "swt",
    "qrscore diff mitdb": "swt",
    "qrscore diff mitdb/10[0-3] --jobs 2 --engine rtl": "swt",
    "qrscore diff mitdb/10[0-3] --jobs 2 --engine cocotb": "swt",
    "qrscore regress mitdb": "swt",
    "qrscore detect 24-hours": "swt",
    "qrscore detect 24-hours --core multiband": "multiband",
    "qrscore detect 24-hours --core convnet": "convnet",
    "qrscore detect 24-hours --engine rtl": "swt",
}
"""Each with the core that it runs."""
SLEEPECG = "One process that reads `mitdb` with wfdb, and runs SleepECG on it"

_REPEATS_IN_A_DAY = 48  # of a half-hour record

# A process starts with its parent's peak memory, so the parent must be a small one.
_METER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""
_SLEEPECG = """
import sys, sleepecg, wfdb
for name in sys.argv[1:]:
    record = wfdb.rdrecord(name, channels=[0])
    sleepecg.detect_heartbeats(record.p_signal[:, 0], record.fs)
"""


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float


def samples_per_second(core: str, engine: str, mitdb: Path) -> float:
    runner = open_engine(engine, core, port="sim" if engine == "board" else None)
    samples = read(mitdb / "100").samples()[: ENGINE_SAMPLES[engine] // _SLOWER.get(core, 1)]
    start = time.perf_counter()
    detect(runner, samples)
    return len(samples) / (time.perf_counter() - start)


def usage(line: str, mitdb: Path) -> Usage:
    """Of one of `COMMANDS`, or of `SLEEPECG`."""
    if line == SLEEPECG:
        return _python("-c", _SLEEPECG, *(mitdb / n for n in SETS["mitdb"].records), repeats=3)
    _, *words = line.split()
    simulates = {"diff", "regress"} & {*words}
    if simulates or "--engine" in words:  # so that the timed run finds its build in the cache
        usual = "cocotb" if "regress" in words else "rtl"
        open_engine(words[-1] if "--engine" in words else usual, COMMANDS[line])
    with TemporaryDirectory() as folder:
        four = [mitdb / str(number) for number in range(100, 104)]
        paths = {"mitdb": [mitdb], "mitdb/100": four[:1], "mitdb/10[0-3]": four}
        if "24-hours" in words:
            paths["24-hours"] = [_day_long_record(mitdb, Path(folder))]
        repeats = 1 if simulates or "24-hours" in words else 3
        arguments = (part for word in words for part in paths.get(word, [word]))
        return _python("-m", "qrscore", *arguments, repeats=repeats)


def _python(*words: str | Path, repeats: int) -> Usage:
    """The best of some runs: time by the clock, and the largest process."""
    line = [sys.executable, "-S", "-c", _METER, sys.executable, *words]
    reports = (run(line, Path(), name="a timed command") for _ in range(repeats))
    runs = (Usage(*map(float, report.split()[-2:])) for report in reports)
    return min(runs, key=lambda usage: usage.seconds)


def _day_long_record(mitdb: Path, folder: Path) -> Path:
    samples = read(mitdb / "100").samples().astype("<i2")
    (folder / "day.dat").write_bytes(samples.tobytes() * _REPEATS_IN_A_DAY)
    length = len(samples) * _REPEATS_IN_A_DAY
    (folder / "day.hea").write_text(f"day 1 360 {length}\nday.dat 16 200/mV 16 0\n")
    return folder / "day"

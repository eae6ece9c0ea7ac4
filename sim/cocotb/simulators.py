"""Builds the cocotb bench for Verilator or Icarus, and says how to start it."""

import os
import sys
from pathlib import Path
from typing import Literal

from cocotb_tools import config
from find_libpython import find_libpython

from ...support.errors import InputError, ToolError
from ...support.tools import cached_build, require, run
from ..design import TRACED, Design
from ..verilate import verilate

SIMULATORS = ("verilator", "icarus")

Tracing = Literal["run", "window", None]
"""A waveform of a whole run, or one of every signal from a given sample on, or none."""

_BENCH = "qrscore_bench"
# These would pick other tests or seeds, or have cocotb read the user's files.
_FOREIGN_VARIABLES = ("COCOTB_", "GPI_", "PYGPI_", "COVERAGE", "RANDOM_SEED")


def bench_command(design: Design, simulator: str, trace: Tracing, coverage: bool) -> list[str]:
    """The command that runs the design in its bench, which is built if it is not in the cache."""
    if simulator not in SIMULATORS:
        raise InputError(f"no simulator {simulator!r}: choose from {', '.join(SIMULATORS)}")
    if coverage and simulator != "verilator":
        raise InputError("--coverage is counted by Verilator: drop --simulator")
    bench = design.render("cocotb/bench.v", trace=trace)
    sources = {**design.sources(resettable=True), f"{_BENCH}.v": bench}
    arguments = [TRACED] * (trace == "window") + design.arguments(simulator)
    if simulator == "verilator":
        options = ["--trace-vcd"] * bool(trace) + ["--coverage-line"] * coverage
        return [str(_verilator(sources, [*options, *arguments]))]
    vvp = require("vvp", "install Icarus Verilog")
    form = {"run": "-fst", "window": "-vcd", None: "-none"}[trace]
    module = config.lib_entry("vpi", "icarus")
    return [vvp, "-n", "-m", module, str(_icarus(sources, arguments)), form]


def environment(seed: int) -> dict[str, str]:
    """The variables by which cocotb finds this Python and our tests, and nothing of the user's."""
    libpython = os.environ.get("LIBPYTHON_LOC") or find_libpython()
    if libpython is None:
        raise ToolError("cocotb could not start: it needs a Python with a shared libpython")
    return {
        **{k: v for k, v in os.environ.items() if not k.startswith(_FOREIGN_VARIABLES)},
        "GPI_USERS": f"{libpython};{config.pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path),
        "COCOTB_TOPLEVEL": _BENCH,
        "COCOTB_TEST_MODULES": f"{__package__}.player",
        "COCOTB_RANDOM_SEED": str(seed),
        "COCOTB_RESULTS_FILE": os.devnull,
        "COCOTB_REWRITE_ASSERTION_FILES": "",  # or pytest would look for a conftest.py to run
        "COCOTB_LOG_LEVEL": "WARNING",
        "GPI_LOG_LEVEL": "ERROR",
    }


def _verilator(sources: dict[str, str], arguments: list[str]) -> Path:
    # cocotb's own build makes every signal public, which stops Verilator from optimising any.
    files = {**sources, "main.cpp": Path(__file__).with_name("main.cpp").read_text()}
    options = ["--vpi", "--no-timing", "--timescale-override", "1ns/1ns", *arguments]
    link = [f"-Wl,-rpath,{config.libs_dir}", f"-L{config.libs_dir}", "-lcocotbvpi_verilator"]
    return verilate(_BENCH, files, options=options, link=link, output=_BENCH)


def _icarus(sources: dict[str, str], arguments: list[str]) -> Path:
    iverilog = require("iverilog", "install Icarus Verilog")
    files = [argument for argument in arguments if not argument.startswith("-")]
    options = [argument for argument in arguments if argument.startswith("-")]

    def build(folder: Path) -> None:
        for name, text in sources.items():
            (folder / name).write_text(text, encoding="utf-8")
        ours = [name for name in sources if name.endswith(".v")]
        run([iverilog, *options, "-s", _BENCH, "-o", "sim.vvp", *ours, *files], folder)

    # Behind an `ifdef`, Icarus may read files that Verilator does not.
    anywhere = Path(__file__).parent
    text = run([iverilog, *options, "-E", "-o", "-", *files], anywhere) if files else ""
    inputs = run([iverilog, "-V"], anywhere), sources, arguments, text
    return cached_build("icarus", inputs, build) / "sim.vvp"

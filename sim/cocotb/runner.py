"""Builds the cocotb bench for Verilator or Icarus, and runs test modules on it."""

import contextlib
import logging
import pickle
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from cocotb_tools import config
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

from ...golden.model import Trace
from ...golden.params import CoreParams
from ...golden.units import Ints
from ...support.errors import InputError, ToolError
from ...support.tools import cached_build, last_lines, require, run
from ..design import Design
from ..verilate import verilate
from .batches import BATCH
from .job import Job

SIMULATORS = ("verilator", "icarus")

_BENCH = "qrscore_bench"


class Cocotb:
    """The `cocotb` engine, and the way to the regression."""

    def __init__(
        self,
        design: Design,
        simulator: str = "verilator",
        *,
        waves: bool = False,
        coverage: bool = False,
    ) -> None:
        if simulator not in SIMULATORS:
            raise InputError(f"no simulator {simulator!r}: choose from {', '.join(SIMULATORS)}")
        self.design, self._simulator, self._waves = design, simulator, waves
        bench = design.render("cocotb/bench.v", batch=BATCH)
        sources = {**design.sources(resettable=True), f"{_BENCH}.v": bench}
        arguments = design.arguments(simulator)
        if simulator == "verilator":
            options = ["--trace-vcd"] * waves + ["--coverage-line"] * coverage
            self._build = _verilator(sources, [*options, *arguments])
        else:
            self._build = _icarus(sources, arguments)

    @property
    def params(self) -> CoreParams:
        return self.design.params

    def regress(
        self, samples: Ints, folder: Path, *, short: int | None = None, seed: int = 1
    ) -> tuple[int, int]:
        """Run `regression.py`, and return how many tests ran and how many failed.

        One test streams all the samples, and the others only the first `short`. `folder` receives
        `results.xml` (JUnit), `cocotb.log`, and any waveform or coverage.
        """
        job = Job(self.design, [samples, samples[:short]], folder.resolve())
        return self._test("regression", job, job.folder, seed=seed)

    def run(self, blocks: Iterable[Ints]) -> Iterator[Trace]:
        stages = self.design.stages
        with TemporaryDirectory() as name:
            job = Job(self.design, list(blocks), Path(name))
            # A user's design may read files, by paths from where the user is.
            if self._test("recorder", job, Path.cwd(), f"+taps={job.folder / 'taps.bin'}") != (
                1,
                0,
            ):
                raise _failure(job.folder)
            results, failure = pickle.loads(job.results.read_bytes())
            with (job.folder / "taps.bin").open("rb") as file:
                done = 0
                for block, (beats, count) in zip(job.streams, results, strict=False):
                    taps = np.fromfile(file, "<i4", (count - done) * len(stages))
                    columns = taps.reshape(count - done, len(stages)).T
                    yield Trace(len(block), beats, dict(zip(stages, columns, strict=True)))
                    done = count
        if failure:
            raise failure

    def _test(
        self, module: str, job: Job, cwd: Path, *plusargs: str, seed: int = 1
    ) -> tuple[int, int]:
        folder = job.folder
        folder.mkdir(parents=True, exist_ok=True)
        results = folder / "results.xml"
        runner = get_runner(self._simulator)
        runner.log.setLevel(logging.CRITICAL)
        with contextlib.suppress(SystemExit, RuntimeError):  # the results file tells what happened
            runner.test(
                test_module=f"{__package__}.{module}",
                hdl_toplevel=_BENCH,
                hdl_toplevel_lang="verilog",
                build_dir=self._build,
                test_dir=cwd,
                extra_env=job.save(),
                results_xml=str(results),
                log_file=folder / "cocotb.log",
                plusargs=[*plusargs, *["+waves"] * self._waves],
                waves=self._waves,
                seed=seed,
            )
        if not results.exists():
            raise _failure(folder)
        return get_results(results)


def _failure(folder: Path) -> ToolError:
    log = folder / "cocotb.log"
    if not log.exists():
        return ToolError("cocotb could not start: it needs a Python with a shared libpython")
    chatter = r"^ *[-\d.]+ns INFO .*\n|^ +\*\*.*\n"  # progress, and the table of results
    said = re.sub(chatter, "", log.read_text(errors="replace"), flags=re.MULTILINE)
    return ToolError(f"cocotb failed:\n{last_lines(said)}")


def _verilator(sources: dict[str, str], arguments: list[str]) -> Path:
    # cocotb's own build makes every signal public, which stops Verilator from optimising any.
    main = (config.share_dir / "lib" / "verilator" / "verilator.cpp").read_text()
    options = ["--timing", "--vpi", "--timescale", "1ns/1ns", *arguments]
    link = [f"-Wl,-rpath,{config.libs_dir}", f"-L{config.libs_dir}", "-lcocotbvpi_verilator"]
    files = {**sources, "main.cpp": main}
    return verilate(_BENCH, files, options=options, link=link, output=_BENCH).parent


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
    text = run([iverilog, *options, "-E", "-o", "-", *files], Path()) if files else ""
    return cached_build("icarus", (run([iverilog, "-V"], Path()), sources, arguments, text), build)

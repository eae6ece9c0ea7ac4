"""`qrscore regress`"""

import argparse
import shlex
from dataclasses import replace
from functools import partial, reduce
from operator import or_
from pathlib import Path
from textwrap import indent

from ..api import regression
from ..api.errors import InputError, explain
from ..api.regression import Coverage, Outcome, Regression, Regressor
from ..api.sources import excerpt, load, records, refuse_to_overwrite
from . import options
from .batch import Batch
from .junit import Case, write_junit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_inputs(parser)
    options.add_core(parser)
    options.add_simulator(parser)
    options.add_verilog(parser)
    parser.add_argument("--seconds", type=options.positive, help="stream only the start")
    parser.add_argument("--seed", type=int, default=1, help="of the random choices; default: 1")
    parser.add_argument("--junit", type=Path, metavar="FILE", help="write the results as JUnit XML")
    parser.add_argument(
        "--coverage",
        action="store_true",
        help="add gaps, rails and overloads, and fail if a line of the Verilog is not reached",
    )
    parser.add_argument("--waves", action="store_true", help="write a waveform of each whole run")
    parser.add_argument(
        "--out", type=Path, default=Path(), metavar="DIR", help="for waveforms; default: here"
    )


def run(args: argparse.Namespace) -> int:
    batch = Batch(args, records(args.inputs))
    if args.junit:
        if args.junit.is_dir():
            raise InputError(f"--junit {args.junit} is a folder: name a file")
        refuse_to_overwrite(batch.records.values(), [args.junit])
    keywords = options.keywords(args)
    regressor = regression.open_regressor(
        [*batch.records.values()], keywords, coverage=args.coverage, waves=args.waves
    )

    results: dict[str, Regression] = {}
    suites: dict[str, list[Case]] = {}
    for name, result in batch.run(partial(_regress, args, regressor)):
        repeat = _repeating_command(args, batch.records[name])
        results[name] = result
        suites[name] = [Case(t.name, t.seconds, _problem(name, t, repeat)) for t in result.tests]
        print(_describe(name, result, suites[name]), flush=True)
    for name, error in batch.errors.items():
        suites[name] = [Case("setup", problem=explain(error), kind="error")]

    failed = sum(not result.passed for result in results.values())
    title = f"{regressor.design.name} on {args.simulator or 'verilator'}"
    count = f"{len(results)} record{'s' * (len(results) != 1)}"
    tests = sum(len(result.tests) for result in results.values())
    verdict = f"FAILED in {failed} of {count}" if failed else f"{tests} tests passed in {count}"
    print(f"{title}: {verdict}{f'; {len(batch.errors)} could not run' * batch.failed}")

    if counted := [result.coverage for result in results.values() if result.coverage]:
        coverage = reduce(or_, counted)
        print(text := _describe_coverage(coverage))
        suites["coverage"] = [Case("every_line", problem=text if coverage.holes else None)]
        failed += bool(coverage.holes)
    if args.junit:
        write_junit(args.junit, regressor.design.name, suites)
    return 1 if failed else 2 if batch.failed else 0


def _regress(args: argparse.Namespace, regressor: Regressor, path: Path, name: str) -> Regression:
    recording = excerpt(replace(load(path, options.keywords(args)), name=name), args.seconds)
    return regression.run(regressor, recording, args.seed, args.out)


def _describe(name: str, result: Regression, cases: list[Case]) -> str:
    """The first failure is told in full, and each other in a line."""
    if result.passed:
        whole = result.tests[-1]
        equal = f"{whole.beats:,} beats equal over {whole.samples:,} samples"
        return f"{name}: {len(result.tests)} tests passed; {equal}"
    first, *others = (case.problem for case in cases if case.problem)
    lines = [first, *(other.splitlines()[0] for other in others)]
    summary = f"{name}: FAILED {len(lines)} of {len(cases)} tests"
    return "\n".join([summary, *(indent(line, "  ") for line in lines)])


def _problem(name: str, test: Outcome, repeat: str) -> str | None:
    if test.failure is None:
        return None
    waveform = [f"  waveform: {test.waveform}"] if test.waveform else []
    return "\n".join([f"{name}, {test.name}: {test.failure}", *waveform, f"  repeat: {repeat}"])


def _repeating_command(args: argparse.Namespace, record: Path) -> str:
    others = options.words_without(args, "inputs", "--junit", "--jobs", "--seed")
    return shlex.join(["qrscore", "regress", str(record), *others, "--seed", str(args.seed)])


def _describe_coverage(coverage: Coverage) -> str:
    reached = coverage.points - len(coverage.holes)
    holes = (f"  not reached: {hole}" for hole in coverage.holes)
    return "\n".join([f"coverage: {reached} of {coverage.points} points", *holes])

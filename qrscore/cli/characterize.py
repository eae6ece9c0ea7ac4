"""`qrscore characterize`"""

import argparse
import json

from ..api.characterizing import TESTS, Outcome, outcomes
from . import options

_ROW = "{:11}{:46}{:>9}{:>12}{:>11}  {}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "tests", nargs="*", metavar="TEST", help=f"any of {', '.join(TESTS)}; default: all"
    )
    options.add_engine(parser)
    options.add_verilog(parser)
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    found: list[Outcome] = []
    for outcome in outcomes(args.tests, options.keywords(args)):
        if not args.json:
            if not found:
                print(
                    _ROW.format("test", "case", "true bpm", "counted bpm", "reliable %", "verdict")
                )
            print(_row(outcome), flush=True)
        found.append(outcome)

    failed = sum(outcome.failed for outcome in found)
    if args.json:
        cases = [outcome.figures() for outcome in found]
        print(json.dumps({"cases": cases, "failed": failed}, indent=2))
    else:
        passed = sum(outcome.verdict == "pass" for outcome in found)
        skipped = len(found) - passed - failed
        print(f"{passed} passed, {failed} failed" + f", {skipped} skipped" * bool(skipped))
    return 1 if failed else 0


def _row(outcome: Outcome) -> str:
    if outcome.verdict == "skipped":
        return _ROW.format(outcome.test, outcome.case, "-", "-", "-", "skipped: needs least_height")
    verdict = f"FAIL: {outcome.verdict}" if outcome.failed else outcome.verdict
    if outcome.response_s is not None:
        verdict += f", after {outcome.response_s:g} s"
    figures = f"{outcome.true_bpm:.0f}", f"{outcome.counted_bpm:.0f}", f"{outcome.reliable:.0f}"
    return _ROW.format(outcome.test, outcome.case, *figures, verdict)

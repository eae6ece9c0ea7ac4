"""`qrscore demo`"""

import argparse
from pathlib import Path

from ..api.demonstration import SECONDS, demonstrate
from ..api.errors import InputError
from . import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_engine(parser, default="rtl")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("qrscore-demo"),
        metavar="DIR",
        help="default: qrscore-demo",
    )


def run(args: argparse.Namespace) -> int:
    if args.engine == "golden":
        raise InputError("the demo compares an engine with the model: choose another --engine")
    _say("signal", f"{SECONDS} s of synthetic ECG, with ectopic beats, noise and baseline wander")
    engine = options.engine(args)
    _say("core", f"{engine.params.name}: {engine.params.summary}")

    result = demonstrate(engine, args.engine, args.out)
    score, diff = result.score, result.diff
    equal = f"no mismatch in {diff.beats} beats, {diff.stages} stages and {diff.samples:,} samples"
    verdict = f"MISMATCH: {diff.mismatch}" if diff.mismatch else equal
    _say("diff", f"{args.engine} against the golden model: {verdict}")
    _say(
        "score",
        f"{score.tp} of {score.tp + score.fn} beats found, {score.fp} false; "
        f"Se {score.se:.2f}%, +P {score.ppv:.2f}%, DER {score.der:.2f}%; "
        f"timing {score.timing_mean_ms:+.1f} ± {score.timing_sd_ms:.1f} ms",
    )
    _say("plot", result.plot)
    _say("report", result.page)
    print('\nThat signal is synthetic. For real ECG: qrscore score "$(qrscore download mitdb)"')
    return 1 if diff.mismatch else 0


def _say(step: str, text: object) -> None:
    print(f"{step:<8}{text}", flush=True)

"""`qrscore diff`"""

import argparse
import json
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ..api.comparison import (
    MODEL_OPTIONS,
    Diff,
    compare,
    compare_log,
    engine_and_model,
    model_alone,
)
from ..api.engines import engine_name
from ..api.errors import InputError
from ..api.sources import load, records
from . import options
from .batch import Batch

if TYPE_CHECKING:
    from ..api.sources import Recording


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_inputs(parser)
    options.add_engine(parser, shown="rtl")
    options.add_verilog(parser)
    options.add_log(parser)
    options.add_json(parser)
    parser.add_argument(
        "--out",
        type=Path,
        default=Path(),
        metavar="DIR",
        help="where a mismatch leaves its waveform; default: here",
    )


def run(args: argparse.Namespace) -> int:
    if args.engine == "golden":
        raise InputError("the model cannot differ from itself: choose another --engine")
    batch, keywords = Batch(args, records(args.inputs)), options.keywords(args)
    if beat_log := options.beat_log(args, len(batch.records), MODEL_OPTIONS):
        model = model_alone(keywords)
        job, title = partial(compare_log, beat_log, model=model), beat_log.path.name
    else:
        engine, model = engine_and_model([*batch.records.values()], keywords, "rtl")
        job = partial(compare, engine, waveforms=args.out, model=model)
        title = f"{engine_name(engine)}, {args.engine or 'rtl'}"

    results: dict[str, Diff] = {}
    for name, result in batch.run(partial(_compare, args, job)):
        results[name] = result
        if not args.json:
            print(f"{name}: {_describe(result)}", flush=True)

    mismatches = sum(result.mismatch is not None for result in results.values())
    if args.json:
        by_name = {name: asdict(result) for name, result in results.items()}
        print(json.dumps({"records": by_name, "mismatches": mismatches}, indent=2, default=str))
    elif results:
        verdict = f"MISMATCH in {mismatches} of" if mismatches else "no mismatch in"
        count = f"{len(results)} record{'s' * (len(results) > 1)}"
        print(
            f"{title} against {engine_name(model) if args.model else 'golden'}: {verdict} {count}"
        )
    return 1 if mismatches else 2 if batch.failed else 0


def _compare(
    args: argparse.Namespace, job: Callable[["Recording"], Diff], path: Path, name: str
) -> Diff:
    return job(replace(load(path, options.keywords(args)), name=name))


def _describe(result: Diff) -> str:
    if result.mismatch is None:
        stages = f" and {result.stages} stages" if result.stages else ""
        return f"{result.beats:,} beats{stages} equal over {result.samples:,} samples"
    waveform = f"; waveform in {result.waveform}" if result.waveform else ""
    return f"MISMATCH: {result.failure}{waveform}"

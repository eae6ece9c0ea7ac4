"""`qrscore detect`"""

import argparse
import logging
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ..api.detection import Beats, detector_for, find_beats
from ..api.errors import InputError
from ..api.sources import load, records, refuse_to_overwrite
from . import options
from .batch import Batch

if TYPE_CHECKING:
    from ..api.engines import Engine

log = logging.getLogger(__name__)

SUFFIXES = {"csv": ".csv", "json": ".json", "wfdb": ".qrs"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_inputs(parser)
    options.add_engine(parser)
    options.add_verilog(parser)
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="write DIR/<name>.csv, or one named file"
    )
    parser.add_argument("--format", choices=SUFFIXES, default="csv", help="wfdb writes <name>.qrs")
    parser.add_argument(
        "--json", dest="format", action="store_const", const="json", help="same as --format json"
    )


def run(args: argparse.Namespace) -> int:
    inputs = records(args.inputs)
    if args.out:
        if _names_a_file(args) and len(inputs) > 1:
            raise InputError(f"{len(inputs)} records cannot share {args.out}: name a folder")
        refuse_to_overwrite(inputs.values(), (_output(args, name) for name in inputs))
    elif len(inputs) > 1 or args.format == "wfdb":
        what = "WFDB annotations" if args.format == "wfdb" else f"{len(inputs)} records"
        raise InputError(f"{what} cannot go to stdout: add --out DIR")

    batch = Batch(args, inputs)
    engine = detector_for([*inputs.values()], options.keywords(args))
    for name, beats in batch.run(partial(_detect, args, engine)):
        if not len(beats):
            log.info("%s: no beats", name)
        if args.out:
            beats.save(_output(args, name))
        else:
            print(beats.text(args.format), end="")
    return 2 if batch.failed else 0


def _detect(args: argparse.Namespace, engine: "Engine", path: Path, _: str) -> Beats:
    return find_beats(engine, load(path, options.keywords(args)))


def _names_a_file(args: argparse.Namespace) -> bool:
    return args.out.suffix == SUFFIXES[args.format] and not args.out.is_dir()


def _output(args: argparse.Namespace, name: str) -> Path:
    return args.out if _names_a_file(args) else args.out / (name + SUFFIXES[args.format])

"""`qrscore report`"""

import argparse
import json
from pathlib import Path

from ..api.reporting import report
from . import options
from .progress import Progress, working_on


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT", help="a WFDB record or a file")
    options.add_reading(parser)
    options.add_engine(parser)
    options.add_verilog(parser)
    options.add_log(parser)
    parser.add_argument(
        "--out", type=Path, metavar="PATH", help="an .html file or a folder; default: <name>.html"
    )
    parser.add_argument(
        "--json", action="store_true", help="print the figures; write a page only with --out"
    )
    parser.add_argument(
        "--annotator", metavar="EXT", help="the reference; default: atr, or else the lead's name"
    )
    parser.add_argument(
        "--start", type=int, default=0, metavar="SECONDS", help="where the hour of traces begins"
    )


def run(args: argparse.Namespace) -> int:
    keywords = options.keywords(args)
    keywords |= {"test": args.test, "test_fs": args.test_fs, "test_column": args.test_column}
    with Progress(1), working_on(0):
        result = report(args.input, reference=args.annotator, start_s=args.start, **keywords)

    out: Path = args.out or Path()
    page = out if out.suffix.lower() in (".html", ".htm") else out / f"{result.recording.name}.html"
    if args.out or not args.json:
        result.save(page)
    print(json.dumps(result.figures(), indent=2) if args.json else page)
    return 0

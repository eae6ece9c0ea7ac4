"""`qrscore export`"""

import argparse
from pathlib import Path

from ..api.errors import InputError
from ..api.exporting import BUSES, CHIPS, DEFAULT_CLOCK_MHZ, export
from ..api.sources import load
from . import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design(parser)
    add_bus(parser)
    parser.add_argument("--source", choices=CHIPS, help="add the reader of this ECG chip")
    parser.add_argument(
        "--clock-mhz",
        type=options.positive,
        metavar="MHZ",
        help=f"that reader's clock; default: {DEFAULT_CLOCK_MHZ}",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where the files go")
    vectors = parser.add_argument_group("the testbench's vectors")
    vectors.add_argument("--record", type=Path, metavar="INPUT", help="default: a synthetic ECG")
    vectors.add_argument("--seconds", type=options.positive, help="only the start of it")
    vectors.add_argument("--lead", help="its lead's name, or number from 0")
    vectors.add_argument("--gain", type=options.positive, help="its units per millivolt")
    vectors.add_argument(
        "--record-fs", type=options.positive, metavar="HZ", help="its rate, if it states none"
    )


def add_design(parser: argparse.ArgumentParser) -> None:
    """The core, with short names for the two parameters that a front end dictates."""
    options.add_core(parser)
    for flags, name, unit in ((["--fs"], "rate", "HZ"), (["--width", "--bits"], "width", "BITS")):
        parser.add_argument(
            *flags,
            dest="settings",
            action="append",
            type=lambda value, name=name: (name, value),
            metavar=unit,
            help=f"the input's sample {name}; the same as --set {name}={unit}",
        )


def add_bus(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--bus", choices=BUSES, help="put the core behind a processor's registers")


def run(args: argparse.Namespace) -> int:
    reading = {"lead": args.lead, "gain": args.gain, "fs": args.record_fs}
    if not args.record and any(reading.values()):
        raise InputError("--lead, --gain and --record-fs go with --record INPUT")
    paths = export(
        args.out,
        core=args.core,
        settings=dict(args.settings),
        bus=args.bus,
        source=args.source,
        clock_mhz=args.clock_mhz,
        record=load(args.record, reading) if args.record else None,
        seconds=args.seconds,
    )
    for path in paths:
        print(path)
    return 0

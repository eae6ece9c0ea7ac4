"""`qrscore build`"""

import argparse
from pathlib import Path

from ..api.building import BOARDS, SOURCES, TOOLCHAINS, TimingError, build
from . import complain, options
from .export import add_design


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--board", choices=BOARDS, required=True)
    add("--toolchain", choices=TOOLCHAINS, help="default: the board's open one")
    add_design(parser)
    add("--source", choices=SOURCES, default="test", help="the live input; default: a test signal")
    add("--gain", type=options.positive, help="the front end's gain, V/V; for ad1 and xadc")
    add("--out", type=Path, metavar="DIR", help="the build folder; default: build/BOARD-CORE")
    add("--no-run", action="store_true", help="only write the folder, to build on another machine")
    add(
        "--program",
        action="store_true",
        help="load the bitstream with openFPGALoader; this overwrites an iCEBreaker's flash",
    )
    add("--seed", type=int, help="nextpnr's; default: 1, then others until one meets timing")
    add("--prjxray-db", type=Path, metavar="DIR", help="for openxc7; default: $PRJXRAY_DB_DIR")
    add("--chipdb", type=Path, metavar="PATH", help="for openxc7; default: $ARTIX7_CHIPDB")


def run(args: argparse.Namespace) -> int:
    try:
        path = build(
            args.board,
            toolchain=args.toolchain,
            core=args.core,
            settings=dict(args.settings),
            source=args.source,
            gain=args.gain,
            out=args.out,
            run=not args.no_run,
            program=args.program,
            seed=args.seed,
            prjxray_db=args.prjxray_db,
            chipdb=args.chipdb,
        )
    except TimingError as error:
        complain(error)
        return 1
    print(path)
    return 0

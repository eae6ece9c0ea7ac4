"""`qrscore download`"""

import argparse

from ..api.downloading import PHYSIONET, download


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("database", metavar="DB", help="such as mitdb, or mitdb/1.0.0")
    parser.add_argument("records", nargs="*", metavar="RECORD", help="default: all of them")
    parser.add_argument("--server", default=PHYSIONET, metavar="URL", help="a mirror of PhysioNet")


def run(args: argparse.Namespace) -> int:
    print(download(args.database, args.records, server=args.server, progress=True))
    return 0

"""The options that several commands share."""

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..api.catalog import CORES, DEFAULT_CORE, CoreParams, parameters
from ..api.engines import ENGINES
from ..api.errors import InputError
from ..api.options import Options, engine_for, given

if TYPE_CHECKING:
    from ..api.engines import Engine
    from ..api.logs import BeatLog

_ROLES = "clock, reset or resetn, sample, valid, ready, count, and pulse or index and index_valid"


def add_core(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--core", choices=CORES, help=f"default: {DEFAULT_CORE}")
    parser.add_argument(
        "--set",
        dest="settings",
        action="append",
        type=_setting,
        default=[],
        metavar="NAME=VALUE",
        help="change a parameter; `qrscore cores` lists them",
    )


def add_engine(
    parser: argparse.ArgumentParser,
    default: str | None = None,
    shown: str = "golden, or rtl with --verilog",
) -> None:
    add_core(parser)
    shown = default or shown
    parser.add_argument("--engine", choices=ENGINES, default=default, help=f"default: {shown}")
    parser.add_argument("--port", help="the board's serial port, or `sim` for a simulated board")
    add_simulator(parser)


def add_simulator(parser: argparse.ArgumentParser) -> None:
    choices = ("verilator", "icarus")
    parser.add_argument("--simulator", choices=choices, help="for cocotb; default: verilator")


def add_verilog(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "your own design",
        "It runs in place of the core; docs/own-verilog.md tells how. "
        "--set gives its rate, width, encoding and microvolts.",
    )
    for flag, kind, metavar, text in (
        ("--verilog", Path, "FILE", "Verilog, VHDL, a .f list or a folder"),
        ("--define", str, "NAME[=VALUE]", "a macro"),
        ("--include", Path, "DIR", "where to find `include files"),
        ("--param", str, "NAME=VALUE", "a parameter or generic of the top"),
        ("--tie", str, "PORT=VALUE", "hold an input at a constant"),
        ("--map", str, "ROLE=PORT", f"for ports that are not ours; the roles are {_ROLES}"),
    ):
        group.add_argument(
            flag, action="append", type=kind, metavar=metavar, help=f"{text}; repeatable"
        )
    group.add_argument("--top", metavar="NAME", help="the top module, if there are several")
    group.add_argument(
        "--clocks", type=_count, metavar="N", help="for each sample; default: 32 with valid, else 1"
    )
    group.add_argument("--wrapper", type=Path, metavar="FILE", help="keep the wrapper of --map")
    group.add_argument("--delay", metavar="MS|auto", help="move its beats back to their R peaks")
    group.add_argument(
        "--model", metavar="FILE.py:FUNCTION", help="your golden model, from samples to indices"
    )


def add_log(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("beats from another simulator or a board")
    group.add_argument("--test", type=Path, metavar="FILE", help="a log that holds the beats")
    group.add_argument(
        "--test-fs",
        type=positive,
        metavar="HZ",
        help="the rate it counts in; default: the record's",
    )
    group.add_argument("--test-column", metavar="NAME|N", help="which of its columns, if in doubt")


def add_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--lead", help="a lead's name, or its number from 0; default: the first ECG"
    )
    parser.add_argument("--fs", type=positive, help="sample rate in Hz, for a file that has none")
    parser.add_argument("--gain", type=positive, help="the file's units per millivolt")
    parser.add_argument(
        "--force-fs", type=positive, metavar="HZ", help="the rate, whatever the file's times say"
    )
    raw = parser.add_argument_group("raw captures")
    raw.add_argument(
        "--raw-type", metavar="TYPE", help="such as int16, uint8, int24be or float32le"
    )
    raw.add_argument("--raw-channels", type=_count, metavar="N", help="interleaved; default: 1")
    raw.add_argument("--raw-header", type=int, metavar="BYTES", help="skip this much; default: 0")


def add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", nargs="+", metavar="INPUT", help="a WFDB record, a folder of records, or a file"
    )
    add_reading(parser)
    parser.add_argument("--jobs", type=_count, help="records at a time; default: one per processor")


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the results as JSON")


def params(args: argparse.Namespace) -> CoreParams:
    return parameters(args.core or DEFAULT_CORE, dict(args.settings))


def keywords(args: argparse.Namespace) -> dict[str, Any]:
    """The options as the API takes them."""
    return given(Options, {**vars(args), "settings": dict(args.settings)})


def engine(args: argparse.Namespace) -> "Engine":
    return engine_for(keywords(args))


def beat_log(
    args: argparse.Namespace, records: int, allowed: tuple[str, ...] = ()
) -> "BeatLog | None":
    from ..api.logs import open_log

    if args.test and records > 1:
        raise InputError(f"--test holds the beats of one record, not of {records}")
    return open_log(args.test, args.test_fs, args.test_column, keywords(args), allowed)


def words_without(args: argparse.Namespace, *unwanted: str) -> list[str]:
    """The words after the command's name, less those flags with their values, or the "inputs"."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    for flag in set(unwanted) - {"inputs"}:
        parser.add_argument(flag)
    words = parser.parse_known_args(args.words[1:])[1]
    if "inputs" in unwanted:  # they stand together, though a value may look like one of them
        size = len(args.inputs)
        starts = [n for n in range(len(words)) if words[n : n + size] == args.inputs]
        start = next((n for n in starts if not n or words[n - 1][:2] != "--"), starts[-1])
        del words[start : start + size]
    return [word for word in words if word != "--"]


def positive(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    return name.strip().replace("-", "_"), value

"""The options that several commands share."""

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..api.catalog import CORES, DEFAULT_CORE, CoreParams, parameters
from ..api.engines import ENGINES
from ..api.options import Options, engine_for, given

if TYPE_CHECKING:
    from ..api.engines import Engine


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


def add_engine(parser: argparse.ArgumentParser, default: str | None = None) -> None:
    add_core(parser)
    shown = default or "golden, or rtl with --verilog"
    parser.add_argument("--engine", choices=ENGINES, default=default, help=f"default: {shown}")
    parser.add_argument("--port", help="the board's serial port, or `sim` for a simulated board")
    add_simulator(parser)


def add_simulator(parser: argparse.ArgumentParser) -> None:
    choices = ("verilator", "icarus")
    parser.add_argument("--simulator", choices=choices, help="for cocotb; default: verilator")


def add_verilog(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "your own design",
        "Verilog with the ports of docs/integration.md, run in place of the core. "
        "--set gives its rate, width and scale.",
    )
    group.add_argument(
        "--verilog", action="append", type=Path, metavar="FILE", help="a source file; repeatable"
    )
    group.add_argument("--top", metavar="NAME", help="the top module, if there are several")
    group.add_argument(
        "--define", action="append", metavar="NAME[=VALUE]", help="a macro; repeatable"
    )
    group.add_argument(
        "--include", action="append", type=Path, metavar="DIR", help="where to find `include files"
    )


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

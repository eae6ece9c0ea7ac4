"""The command line. Each command is a module with `add_arguments(parser)` and `run(args)`.

Only the chosen command is imported, which keeps `qrscore --help` quick.
"""

import argparse
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from ..api.errors import USER_ERRORS, explain

COMMANDS = {
    "demo": "run model, RTL, diff and score on a synthetic ECG",
    "detect": "find the beats in recordings",
    "diff": "compare an engine with the golden model",
    "regress": "run the cocotb regression on recordings",
    "score": "score beats against reference annotations",
    "characterize": "play an ECG simulator's tests to a core",
    "report": "write an HTML page with the trace, the stages and HRV",
    "export": "write a core as Verilog IP",
    "synth": "report a core's area and timing",
    "build": "build a bitstream for a board",
    "monitor": "show live beats from a board",
    "download": "fetch a PhysioNet database into the cache",
    "cores": "list the cores and their parameters",
    "doctor": "show which tools were found",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Exit 0: fine. 1: a mismatch or a failed check. 2: bad input or a missing tool."""
    words = list(sys.argv[1:] if argv is None else argv)
    _log_to_stderr()
    try:
        args = _parser(words[0] if words else "").parse_args(words)
        args.words = words
        status = args.run(args)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # such as `| head`; Python would complain again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except USER_ERRORS as error:
        complain(error, ["qrscore", *words])
        return 2
    except KeyboardInterrupt:
        return 130


def complain(error: BaseException, command: Sequence[str] = ()) -> None:
    logging.getLogger(__name__).error("error: %s", explain(error, command))


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"qrscore {version('qrscore')}")
        parser.exit()


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="qrscore", description="Streaming ECG R-peak detector cores for FPGAs."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(
            name, help=summary, description=description, allow_abbrev=False
        )
        if name == chosen:
            module = import_module(f".{name}", __name__)
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _log_to_stderr() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("qrscore: %(message)s"))
    log = logging.getLogger("qrscore")
    log.handlers = [handler]
    log.setLevel(logging.INFO)

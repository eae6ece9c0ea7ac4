"""`qrscore cores`"""

import argparse
import json
from typing import Any

from ..api.catalog import CORES, describe
from . import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_core(parser)
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    names = [args.core] if args.core else CORES
    cores = {name: describe(name, dict(args.settings)) for name in names}
    if args.json:
        print(json.dumps(cores, indent=2))
        return 0
    for name, core in cores.items():
        print(f"{name}: {core['summary']}")
        print(f"  latency {core['latency_ms']} ms, at most {core['cycles']} clocks per sample")
        for setting, about in core["parameters"].items():
            shown, limits = _shown(about)
            print(f"    {setting + '=' + shown:26} {about['doc']}{limits}")
        print()
    return 0


def _shown(about: dict[str, Any]) -> tuple[str, str]:
    """A parameter's value as `--set` takes it, and what else it may be."""
    value = about["value"]
    if isinstance(value, bool):
        return "on" if value else "off", ""
    if isinstance(value, str):
        return value, f" [{' or '.join(about['choices'])}]"
    return f"{value:g}", f" [{about['low']:g} to {about['high']:g}]"

"""`qrscore synth`"""

import argparse
import json
from dataclasses import asdict

from ..api.synthesis import FAMILIES, Resources, synth
from . import options
from .export import add_bus, add_design


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design(parser)
    add_bus(parser)
    parser.add_argument(
        "--family", action="append", choices=FAMILIES, help="may be repeated; default: all"
    )
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    name = options.params(args).name
    found = {
        family: synth(core=name, settings=dict(args.settings), family=family, bus=args.bus)
        for family in args.family or FAMILIES
    }
    if args.json:
        families = {family: asdict(resources) for family, resources in found.items()}
        print(json.dumps({"core": name, "families": families}, indent=2))
        return 0
    print(f"{name:12}{'LUTs':>6}{'FFs':>6}{'DSPs':>6}  {'block RAM':11}timing")
    for item in found.values():
        cells = f"{item.luts:6}{item.flip_flops:6}{item.dsps:6}"
        print(f"{item.device:12}{cells}  {f'{item.block_rams} {item.block_ram}':11}{_timing(item)}")
    return 0


def _timing(resources: Resources) -> str:
    if resources.logic_delay_ns is not None:
        return f"{resources.logic_delay_ns:.2f} ns of logic: an estimate, with no routing"
    return "does not fit" if resources.fmax_mhz is None else f"{resources.fmax_mhz:.1f} MHz, routed"

"""`qrscore doctor`"""

import argparse
import json
from dataclasses import asdict

from ..api.environment import cache_dir, doctor
from . import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    tools = doctor()
    if args.json:
        print(json.dumps({"tools": list(map(asdict, tools)), "cache": str(cache_dir())}, indent=2))
    else:
        for tool in tools:
            found = tool.found or ("MISSING" if tool.required else "not found (optional)")
            print(f"{tool.name:24}{found:26} for {tool.needed_for}")
            if tool.cure:
                print(f"  {tool.cure}")
        print(f"{'cache':24}{cache_dir()}")
    return 0 if all(tool.found for tool in tools if tool.required) else 2

"""The cores, and what there is to know about each."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ..golden.params import CoreParams
from ..hdl.registry import CORES, DEFAULT_CORE, parameters

__all__ = ["CORES", "DEFAULT_CORE", "CoreParams", "describe", "parameters"]


def describe(core: str, settings: Mapping[str, object] = {}) -> dict[str, Any]:
    """What `qrscore cores --json` prints for one core."""
    from ..hdl.core import clocks_per_sample

    params = parameters(core, settings)
    return {
        "summary": params.summary,
        "latency_ms": round(1000 * params.latency / params.rate),
        "cycles": clocks_per_sample(params),
        "stages": {stage.name: stage.doc for stage in params.stages},
        "parameters": {
            item.name: {"value": getattr(params, item.name), **item.metadata}
            for item in fields(params)
        },
    }

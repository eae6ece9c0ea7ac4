"""Readers for ECG chips on SPI: a table for each chip, and one machine that runs any of them."""

from collections.abc import Mapping

from ...golden.params import CoreParams
from ...hdl.registry import parameters
from ...support.errors import InputError
from .ads1292r import ADS1292R
from .chip import Chip
from .max30003 import MAX30003

CHIPS: dict[str, Chip] = {chip.name: chip for chip in (ADS1292R, MAX30003)}


def parameters_for(source: str | None, core: str, settings: Mapping[str, object]) -> CoreParams:
    """The core's parameters. If the source is a chip, it sets those that describe a sample."""
    if source not in CHIPS:
        return parameters(core, settings)
    fixed = CHIPS[source].settings
    params = parameters(core, {**fixed, **settings})
    for name, value in fixed.items():
        if (wanted := getattr(params, name)) != value:
            raise InputError(f"the {source} sets {name}={value}, not {wanted}: leave that out")
    return params

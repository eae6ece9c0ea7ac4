"""The cores by name. Each is imported only when it is asked for."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING

from ..golden.settings import ParameterError

if TYPE_CHECKING:
    from ..golden.params import CoreParams
    from .detector import Detector

DEFAULT_CORE = "swt"

# "double-diff": "DoubleDiff" stands for `golden.cores.double_diff.DoubleDiffParams` and
# `hdl.cores.double_diff.DoubleDiff`.
CORES = {
    "swt": "Swt",
    "multiband": "Multiband",
    "convnet": "Convnet",
    "trigger": "Trigger",
    "derivative": "Derivative",
    "double-diff": "DoubleDiff",
    "envelope": "Envelope",
    "threshold": "Threshold",
}


def cores() -> list[str]:
    """The names that `core` and `--core` take."""
    return list(CORES)


def parameters(core: str = DEFAULT_CORE, settings: Mapping[str, object] = {}) -> "CoreParams":
    """That core's parameters, with `settings` in place of the defaults."""
    defaults = _load("golden", core, "Params")()
    try:
        return defaults.with_settings(settings)
    except ParameterError as error:
        raise ParameterError(f"{core}: {error}") from None


def detector(params: "CoreParams") -> "Detector":
    return _load("hdl", params.name, "")(params)


def _load(layer: str, core: str, suffix: str) -> type:
    if core not in CORES:
        raise ParameterError(f"no core {core!r}: choose from {', '.join(CORES)}")
    module = import_module(f"..{layer}.cores.{core.replace('-', '_')}", __package__)
    return getattr(module, CORES[core] + suffix)

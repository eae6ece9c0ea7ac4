"""Streaming ECG R-peak detector cores in Amaranth, with bit-exact golden models.

The names in `__all__` are the public API, which later releases keep working. Everything in the
subpackages is internal. Each name is imported on first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "hdl.registry": ("cores", "parameters"),
    "hdl.core": ("Core",),
    "api.detection": ("detect",),
    "api.comparison": ("diff",),
    "api.regression": ("regress",),
    "api.characterizing": ("characterize",),
    "api.scoring": ("score",),
    "api.reporting": ("report",),
    "api.downloading": ("download",),
    "api.exporting": ("export",),
    "api.synthesis": ("synth",),
    "api.building": ("build",),
    "api.environment": ("doctor",),
    "ecg.synthetic": ("synthetic",),
    "support.errors": ("QrscoreError",),
    "golden.settings": ("ParameterError",),
}

__all__ = sorted(name for names in _HOMES.values() for name in names)  # pyright: ignore[reportUnsupportedDunderAll]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{home}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

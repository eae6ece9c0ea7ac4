"""What the rows of the results measure: the cores, some settings of theirs, and the peers."""

from dataclasses import dataclass

from ..golden.params import CoreParams
from ..hdl.registry import CORES, parameters
from .accuracy import PEERS

LEAN = {"deglitch": "off", "leak": "off", "vetting": "off"}
"""`swt` with every option for real front ends turned off."""

CLASSES = {"classes": "on"}
CLASSIFIERS = ("multiband", "convnet")
TRAINED_CORES = (*CLASSIFIERS, "trigger")


@dataclass(frozen=True)
class Row:
    label: str
    detector: str = ""
    """The core or the peer by which `--core` chooses it."""
    settings: tuple[tuple[str, str], ...] = ()

    @property
    def params(self) -> CoreParams:
        return parameters(self.detector, dict(self.settings))


def core_rows(*, lean: bool = False, classes: bool = False) -> list[Row]:
    """Each core with its defaults, followed by its variants."""
    rows = []
    for core in CORES:
        rows.append(Row(f"`{core}`", core))
        if lean and core == "swt":
            rows.append(Row(f"lean `{core}`", core, tuple(LEAN.items())))
        if classes and core in CLASSIFIERS:
            rows.append(Row(f"`{core}` with classes", core, tuple(CLASSES.items())))
    return rows


PEER_ROWS = [Row(name, name) for name in PEERS]

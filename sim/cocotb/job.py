"""What the runner hands to the tests inside the simulator."""

import os
import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from ...golden.units import Ints
from ..design import Design

_VARIABLE = "QRSCORE_JOB"


@dataclass(frozen=True)
class Job:
    design: Design
    streams: list[Ints]
    """For the recorder, the blocks of its input. For the regression, a long and a short stream."""
    folder: Path

    @property
    def results(self) -> Path:
        return self.folder / "results.pickle"

    def save(self) -> dict[str, str]:
        """Returns the environment in which `load` finds it."""
        path = self.folder / "job.pickle"
        path.write_bytes(pickle.dumps(self))
        return {_VARIABLE: str(path)}

    @classmethod
    def load(cls) -> Self:
        return pickle.loads(Path(os.environ[_VARIABLE]).read_bytes())

"""A user's own golden model: a Python function from integer samples to the beats' indices."""

import runpy
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..golden.model import Trace
from ..golden.params import CoreParams
from ..golden.units import Ints
from ..support.errors import InputError
from .design import Design
from .engine import TIMED_FIELDS
from .sample_format import SampleFormat

Function = Callable[[NDArray[np.int64]], Any]


@dataclass(frozen=True)
class UserModel:
    """An engine. `function` is one, or names one as `FILE.py:FUNCTION`."""

    params: CoreParams
    function: Function | str
    counterpart: SampleFormat | Design
    """Alone it gets the recording in a format. Against a design it gets what the design gets."""
    delay: int = 0
    """Samples by which its indices trail the R peaks, and are to be moved back."""

    fields = ("sample",)

    def __post_init__(self) -> None:
        if isinstance(self.function, str):
            _load(self.function)

    @property
    def name(self) -> str:
        if isinstance(self.function, str):
            return Path(self.function).name
        return getattr(self.function, "__name__", "the model")

    @property
    def sample_format(self) -> SampleFormat | None:
        other = self.counterpart
        return other if isinstance(other, SampleFormat) else getattr(other, "sample_format", None)

    def run(self, blocks: Iterable[Ints]) -> Iterator[Trace]:
        blocks, other = list(blocks), self.counterpart
        if isinstance(other, SampleFormat):
            recording = np.concatenate([np.zeros(0, np.int32), *blocks[:-1]])  # less the tail
            codes = other.codes(recording, self.params.missing)
        else:
            codes = other.codes(np.concatenate([burst.samples for burst in other.bursts(blocks)]))

        positions = self._indices(codes) - self.delay
        beats = np.zeros(len(positions), TIMED_FIELDS)
        beats["sample"], beats["latency"] = positions, np.nan
        beats["rr"] = np.diff(positions, prepend=positions[:1])
        beats["reliable"] = beats["rr"] > 0
        for n, block in enumerate(blocks):
            yield Trace(len(block), beats[:0] if n else beats, {})

    def _indices(self, codes: NDArray[np.int64]) -> NDArray[np.int64]:
        function = _load(self.function) if isinstance(self.function, str) else self.function
        with _their_code(self.name):
            result = function(codes)
            result = list(result) if isinstance(result, Iterator) else result
        try:
            indices = np.asarray(result)
        except ValueError:  # sequences of several lengths
            indices = np.asarray(None)
        mask = len(codes) > 2 and indices.shape == codes.shape
        if indices.ndim != 1 or indices.dtype.kind not in "iuf" or mask or np.any(indices % 1):
            given = " ".join(repr(result).split())[:60]
            raise InputError(f"{self.name} must return one whole index for each beat, not {given}")
        return np.sort(indices).astype(np.int64)


@cache
def _load(spec: str) -> Function:
    file, _, name = spec.rpartition(":")
    if not file or not name.isidentifier():
        raise InputError(f"--model {spec}: name it as FILE.py:FUNCTION")
    if not Path(file).is_file():
        raise InputError(f"--model {file}: no such file")
    sys.path.append(str(Path(file).parent))  # for the modules beside it
    with _their_code(Path(file).name):
        names = runpy.run_path(file, run_name=Path(file).stem)
    if not callable(names.get(name)):
        own = (k for k, v in names.items() if getattr(v, "__module__", None) == Path(file).stem)
        raise InputError(f"{file} has no function {name}; it has {', '.join(own) or 'none'}")
    return names[name]


@contextmanager
def _their_code(name: str) -> Iterator[None]:
    """What it prints stays out of the results, and its traceback shows only its own frames."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (Exception, SystemExit) as error:
        report = traceback.TracebackException.from_exception(error)
        ours = (__file__, "<frozen runpy>", runpy.__file__)
        report.stack[:] = [frame for frame in report.stack if frame.filename not in ours]
        raise InputError(f"{name} failed:\n{''.join(report.format()).rstrip()}") from error

"""What the API takes as a signal."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..ecg.read import find_inputs, read, record_names, source_files
from ..ecg.recording import Recording
from ..support.errors import InputError
from .options import Reading, given

Source = str | os.PathLike[str] | Recording | ArrayLike


def load(source: Source, options: Mapping[str, Any]) -> Recording:
    """A recording from a path, or from millivolts at `fs` with NaN for a missing sample."""
    reading = given(Reading, options)
    if isinstance(source, str | os.PathLike):
        return read(Path(source), **reading)
    if raw := [name for name in reading if name.startswith("raw_")]:
        raise InputError(f"`{raw[0]}` is for a file: pass the path of the capture")

    if isinstance(source, Recording):
        if "force_fs" not in reading:
            return source
        name, millivolts = source.name, source.millivolts
    else:
        name, millivolts = (
            "array",
            np.asarray(source, np.float32) / np.float32(reading.get("gain") or 1),
        )
    if millivolts.ndim != 1:
        raise InputError(f"the signal has shape {millivolts.shape}: pass one lead, in millivolts")
    rate = reading.get("force_fs", reading.get("fs"))
    if rate is None or not 0 < rate < np.inf:
        raise InputError("an array does not say its sample rate: pass `fs`, in hertz")
    return Recording(name, float(rate), millivolts)


def excerpt(recording: Recording, seconds: float | None) -> Recording:
    """Its first `seconds`, or with None all of it."""
    if seconds is None:
        return recording
    if not 0 < seconds < np.inf:
        raise InputError(f"seconds must be above 0, not {seconds}")
    length = max(round(seconds * recording.rate), 1)
    return replace(recording, millivolts=recording.millivolts[:length])


def records(inputs: Iterable[str | Path]) -> dict[str, Path]:
    """The recordings that some files and folders stand for, by name."""
    paths = find_inputs(inputs)
    return dict(zip(record_names(paths), paths, strict=True))


def refuse_to_overwrite(sources: Iterable[Path], outputs: Iterable[Path]) -> None:
    inputs = {file.resolve() for path in sources for file in source_files(path)}
    for output in outputs:
        if output.resolve() in inputs:
            raise InputError(f"{output} is an input: choose another --out")

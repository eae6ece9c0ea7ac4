"""A core's beats against the true ones."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ..ecg.recording import Recording
from ..ecg.reference import Reference, find_reference
from ..ecg.score import Score, score_beats
from ..support.errors import InputError
from .detection import find_beats
from .engines import open_engine
from .sources import Source, load

Truth = str | ArrayLike | None
"""An annotation file's extension, the true beats' sample positions, or None for the usual file."""


def score(
    source: Source,
    *,
    reference: Truth = None,
    from_s: float = 0.0,
    core: str | None = None,
    engine: str = "golden",
    settings: Mapping[str, object] = {},
    lead: str | None = None,
    fs: float | None = None,
    gain: float | None = None,
    port: str | None = None,
) -> Score:
    """Detect the beats of one recording and score them as `qrscore score` does. Scores add up."""
    recording = load(source, lead=lead, fs=fs, gain=gain)
    truth = required_reference(recording, reference)
    beats = find_beats(open_engine(engine, core, settings, port=port), recording)
    return score_beats(truth, beats, from_s)


def optional_reference(recording: Recording, truth: Truth) -> Reference | None:
    if truth is not None and not isinstance(truth, str):
        positions = np.asarray(truth)
        if positions.ndim != 1 or positions.dtype.kind not in "iuf" or np.any(positions % 1):
            raise InputError("`reference` must be whole sample positions, one for each beat")
        beats = np.sort(positions).astype(np.int64)
        return Reference(recording.rate, beats, end=len(recording.millivolts))
    return find_reference(recording, truth)


def required_reference(recording: Recording, truth: Truth) -> Reference:
    if reference := optional_reference(recording, truth):
        return reference
    if recording.path is None:
        raise InputError("nothing to score against: pass the true positions as `reference`")
    raise InputError(
        f"{recording.path}: no {recording.name}.atr beside it to score against; "
        "name other annotations with --annotator EXT"
    )

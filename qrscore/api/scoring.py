"""A core's beats against the true ones."""

import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ..ecg import score as scores
from ..ecg.read import find_inputs, main_file
from ..ecg.recording import Recording
from ..ecg.reference import Reference, find_reference, has_reference, read_reference
from ..ecg.score import Score, score_beats
from ..support.errors import InputError
from .detection import find_beats
from .options import Options, Running, engine_for, given, takes_options
from .sources import Source, load, records

log = logging.getLogger(__name__)

Truth = str | ArrayLike | None
"""An annotation file's extension, the true beats' sample positions, or None for the usual file."""


@takes_options()
def score(
    source: Source,
    *,
    reference: Truth = None,
    from_s: float = 0.0,
    test_dir: str | os.PathLike[str] | None = None,
    test_annotator: str | None = None,
    **options: Unpack[Options],
) -> Score:
    """Detect the beats of one recording and score them as `qrscore score` does. Scores add up.

    With `test_dir` or `test_annotator`, another detector's WFDB annotations are scored instead.
    """
    scorer = Scorer(reference, from_s, test_dir, test_annotator, options)
    return scorer(source)


class Scorer:
    """Scores any number of recordings in one way, with an engine that is built only once."""

    def __init__(
        self,
        truth: Truth,
        from_s: float,
        test_dir: str | os.PathLike[str] | None,
        test_annotator: str | None,
        options: Mapping[str, Any],
    ) -> None:
        self._truth, self._from_s, self._options = truth, from_s, options
        self._test_dir, self._test_annotator = test_dir, test_annotator or "qrs"
        from_files = test_dir or test_annotator
        if from_files and any(x and x != "golden" for x in given(Running, options).values()):
            raise InputError(
                "annotation files are scored as they are: drop --core and the engine's options"
            )
        self.engine = None if from_files else engine_for(options)

    def __call__(self, source: Source, name: str | None = None) -> Score:
        """`name` is the record's in `test_dir`, if that has subfolders."""
        if self.engine is None:
            return self._score_file(source, name)
        recording = load(source, self._options)
        reference = required_reference(recording, self._truth)
        return score_beats(reference, find_beats(self.engine, recording), self._from_s)

    def _score_file(self, source: Source, name: str | None) -> Score:
        if not isinstance(source, str | os.PathLike):
            raise InputError("annotation files go by their record's name: pass its path")
        path, annotator = main_file(Path(source)), self._truth
        if annotator is not None and not isinstance(annotator, str):
            raise InputError("annotation files are scored against another: name it as `reference`")
        if path.suffix == ".hea" and has_reference(path, annotator or "atr"):
            reference = read_reference(path, annotator or "atr")  # the signal need not be there
        else:
            reference = required_reference(load(path, self._options), annotator)

        record = Path(self._test_dir, name or path.stem) if self._test_dir else path
        found = read_reference(record, self._test_annotator, reference.rate).at(reference.rate)
        return scores.score(reference, found.sample, self._from_s, classes=found.classes)


def annotated_records(inputs: Sequence[str], annotator: str | None) -> dict[str, Path]:
    """The inputs, less a folder's records with no reference. A record named outright stays."""
    named = find_inputs(path for path in inputs if not Path(path).is_dir())
    paths = find_inputs(inputs)
    kept = [path for path in paths if path in named or has_reference(path, annotator)]
    if not kept:
        raise InputError(
            f"no record has a .{annotator or 'atr'} file to score against; "
            "name other annotations with --annotator EXT"
        )
    if skipped := [path.stem for path in set(paths).difference(kept)]:
        log.warning("skipping records with no annotations: %s", ", ".join(sorted(skipped)))
    return records(kept)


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

"""A core's beats against the true ones."""

import logging
import os
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ..ecg import score as scores
from ..ecg.lags import Lags
from ..ecg.read import find_inputs, main_file
from ..ecg.recording import Recording
from ..ecg.reference import Reference, find_reference, has_reference, read_reference
from ..ecg.score import Score, score_beats
from ..support.errors import InputError
from .delays import examples, suggest_delay
from .detection import find_beats
from .logs import BeatLog, LogPath, open_log
from .options import Options, Running, engine_for, given, is_foreign, takes_options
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
    test: LogPath = None,
    test_fs: float | None = None,
    test_column: str | int | None = None,
    **options: Unpack[Options],
) -> Score:
    """Detect the beats of one recording and score them as `qrscore score` does. Scores add up.

    With `test_dir` or `test_annotator`, another detector's WFDB annotations are scored instead,
    and with `test` the beats in that log.
    """
    beat_log = open_log(test, test_fs, test_column, options)
    scorer = Scorer([source], reference, from_s, test_dir, test_annotator, beat_log, options)
    result, lags = scorer(source)
    suggest_delay(lags)
    return result


class Scorer:
    """Scores any of the `sources` in one way, with an engine that is built only once."""

    def __init__(
        self,
        sources: Sequence[Source],
        truth: Truth,
        from_s: float,
        test_dir: str | os.PathLike[str] | None,
        test_annotator: str | None,
        beat_log: BeatLog | None,
        options: Mapping[str, Any],
    ) -> None:
        self._truth, self._from_s, self._options = truth, from_s, options
        self._test_dir, self._test_annotator = test_dir, test_annotator or "qrs"
        self._log, self.engine = beat_log, None
        if test_dir or test_annotator:
            if beat_log or any(x and x != "golden" for x in given(Running, options).values()):
                raise InputError(
                    "annotation files are scored as they are: drop --core and the engine's options"
                )
        elif beat_log is None:
            known = examples(sources, options, partial(optional_reference, truth=truth))
            self.engine = engine_for(options, examples=known)

    def __call__(self, source: Source, name: str | None = None) -> tuple[Score, Lags]:
        """`name` is the record's in `test_dir`, if that has subfolders.

        The lags are empty unless a delay might be wanted.
        """
        if self.engine is None and self._log is None:
            return self._score_file(source, name), Lags()
        recording = load(source, self._options)
        reference = required_reference(recording, self._truth)
        if self.engine is None:
            assert self._log
            beats = self._log.beats(recording, reference.time_s, recording.rate)
        else:
            beats = find_beats(self.engine, recording)
        may_be_late = (self._log or is_foreign(self._options)) and "delay" not in given(
            Running, self._options
        )
        lags = Lags.between(reference.time_s, beats.time_s) if may_be_late else Lags()
        return score_beats(reference, beats, self._from_s), lags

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

"""`delay`: the time by which a user's detector marks each beat late, given or found."""

import copy
import logging
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..ecg.lags import Lags
from ..ecg.recording import Recording
from ..ecg.reference import Reference
from ..ecg.synthetic import synthetic
from ..sim import progress
from ..sim.engine import Engine, detect
from ..support.errors import InputError
from .errors import USER_ERRORS
from .sampling import engine_input

if TYPE_CHECKING:
    from .sources import Source

log = logging.getLogger(__name__)

Delay = float | str | None
"""Milliseconds, or `auto`."""
Example = tuple[Recording, NDArray[np.float64]]
"""A recording, and the times of its true beats in seconds."""
AnyEngine = TypeVar("AnyEngine", bound=Engine)

_SECONDS, _LEAST_SECONDS = 600, 30  # that `auto` runs in all, and of each record


def delayed(engine: AnyEngine, delay: Delay, examples: Iterable[Example] = ()) -> AnyEngine:
    """The engine with its beats moved back. With no examples, `auto` uses a synthetic ECG."""
    if delay is None:
        return engine

    def lags() -> Lags:
        found = [Lags.between(true_s, beat_times(engine, start)) for start, true_s in examples]
        if found:
            return sum(found, Lags())
        log.info("with no reference, --delay auto uses a synthetic ECG")
        recording, peaks = synthetic(60, ectopic=0.1)
        return Lags.between(peaks / recording.rate, beat_times(engine, recording))

    samples = round(milliseconds(delay, lags) * engine.params.rate / 1000)
    if design := getattr(engine, "design", None):
        engine = copy.copy(engine)
        vars(engine)["design"] = replace(design, delay=samples)
        return engine
    return replace(engine, delay=samples)  # pyright: ignore[reportArgumentType]


def milliseconds(delay: Delay, lags: Callable[[], Lags]) -> float:
    """The delay that the user gave, or for `auto` that of the lags."""
    if delay == "auto":
        if (found := lags().delay_ms) is None:
            log.warning("--delay auto has no beats to go by, and takes 0 ms")
            return 0
        log.info("--delay auto: the beats come %.0f ms after their R peaks", found)
        return found
    try:
        if math.fabs(value := float(delay or 0)) <= 10_000:
            return value
    except ValueError:
        pass
    raise InputError(f"--delay must be auto, or milliseconds up to 10000, not {delay!r}")


def beat_times(engine: Engine, recording: Recording) -> NDArray[np.float64]:
    with progress.reporting_to(None):
        found = detect(engine, engine_input(engine, recording, warn=False))
    return found["sample"] / engine.params.rate


def examples(
    sources: Sequence["Source"],
    options: Mapping[str, Any],
    truth: Callable[[Recording], Reference | None] | Engine,
) -> Iterator[Example]:
    """The start of each source that has a reference. Or a model's beats may be the truth."""
    from .sources import excerpt, load

    seconds = max(_SECONDS / len(sources), _LEAST_SECONDS)
    for source in sources:
        try:
            whole = load(source, options)
            reference = truth(whole) if callable(truth) else None
        except USER_ERRORS:
            continue  # it is reported when its turn comes
        start = excerpt(whole, seconds)
        if not callable(truth):
            yield start, beat_times(truth, start)
        elif reference:
            yield start, reference.time_s


def suggest_delay(lags: Lags) -> None:
    if (delay := lags.telling_delay_ms) is not None:
        text = (
            "the beats come about %.0f ms after their R peaks, and --delay auto would allow for it"
        )
        log.warning(text, delay)

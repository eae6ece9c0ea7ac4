"""Detected beats against the true ones: their positions, their intervals and their classes."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .beats import Beats
from .pairing import UNPAIRED, pair
from .reference import AAMI_CLASSES, Reference, read_reference

__all__ = ["Reference", "Score", "read_reference", "score", "score_beats"]

_FIGURES = (
    *("tp", "fn", "fp", "se", "ppv", "der", "timing_mean_ms", "timing_sd_ms", "within_10_ms"),
    *("wrong_among_reliable", "nn_kept", "v_se", "v_ppv", "s_se", "s_ppv"),
)
_DELAY_FIGURES = ("delay_median_ms", "delay_spread_ms", "on_time")
_ON_TIME_MS = (-50, 35)
_NO_BEAT = "O"  # `bxb`'s class for the other half of a missed or a false beat
_LABELS = (*AAMI_CLASSES, _NO_BEAT)


def _no_positions() -> NDArray[np.int64]:
    return np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Score:
    """How detections compare with a reference. Scores add up; `Score()` is the empty one.

    `errors_ms` is detection less reference for each pair. `missed` and `false` are sample
    positions. `intervals` counts the `reliable` ones, the `wrong` among those, the reference's
    `nn` intervals, and those of them that were `kept`. `labels` counts the beats of each true and
    detected class. `delays_ms` is the time from the true R peak to the detector's output, for each
    pair where that is known. Shares are per cent, and NaN where there is nothing to divide by.
    """

    errors_ms: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    missed: NDArray[np.int64] = field(default_factory=_no_positions)
    false: NDArray[np.int64] = field(default_factory=_no_positions)
    intervals: Counter[str] = field(default_factory=Counter)
    labels: Counter[tuple[str, str]] = field(default_factory=Counter)
    delays_ms: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))

    def __add__(self, other: "Score") -> "Score":
        return Score(
            np.concatenate([self.errors_ms, other.errors_ms]),
            np.concatenate([self.missed, other.missed]),
            np.concatenate([self.false, other.false]),
            self.intervals + other.intervals,
            self.labels + other.labels,
            np.concatenate([self.delays_ms, other.delays_ms]),
        )

    @property
    def tp(self) -> int:
        return len(self.errors_ms)

    @property
    def fn(self) -> int:
        return len(self.missed)

    @property
    def fp(self) -> int:
        return len(self.false)

    @property
    def se(self) -> float:
        """Sensitivity: the share of reference beats that were found."""
        return _per_cent(self.tp, self.tp + self.fn)

    @property
    def ppv(self) -> float:
        """Positive predictivity: the share of detections that are beats."""
        return _per_cent(self.tp, self.tp + self.fp)

    @property
    def der(self) -> float:
        """Detection error rate: missed and false beats over reference beats."""
        return _per_cent(self.fn + self.fp, self.tp + self.fn)

    @property
    def timing_mean_ms(self) -> float:
        return float(self.errors_ms.mean()) if self.tp else math.nan

    @property
    def timing_sd_ms(self) -> float:
        return float(self.errors_ms.std()) if self.tp else math.nan

    @property
    def within_10_ms(self) -> float:
        return _per_cent(int((np.abs(self.errors_ms) <= 10).sum()), self.tp)

    @property
    def wrong_among_reliable(self) -> float:
        """The share of reliable intervals whose beats are not two successive true ones."""
        return _per_cent(self.intervals["wrong"], self.intervals["reliable"])

    @property
    def nn_kept(self) -> float:
        """The share of true intervals between normal beats that were found and called reliable."""
        return _per_cent(self.intervals["kept"], self.intervals["nn"])

    @property
    def v_se(self) -> float:
        return self._sensitivity("V")

    @property
    def v_ppv(self) -> float:
        """By ANSI/AAMI EC57, a fusion, paced or unknown beat that is called V does not count."""
        return self._predictivity("V", excused="FQ")

    @property
    def s_se(self) -> float:
        return self._sensitivity("S")

    @property
    def s_ppv(self) -> float:
        """By ANSI/AAMI EC57, a paced or unknown beat that is called S does not count."""
        return self._predictivity("S", excused="Q")

    @property
    def confusion(self) -> dict[str, dict[str, int]] | None:
        """Counts by true class, then by detected class, where `O` is no beat at all.

        It is None unless both the reference and the detections have classes.
        """
        if not self.labels:
            return None
        return {true: {found: self.labels[true, found] for found in _LABELS} for true in _LABELS}

    @property
    def delay_median_ms(self) -> float:
        return self._delay_percentile(50)

    @property
    def delay_spread_ms(self) -> float:
        """The interquartile range: the width of the middle half of the delays."""
        return self._delay_percentile(75) - self._delay_percentile(25)

    @property
    def on_time(self) -> float:
        """The share of paired beats that left from 50 ms before their R peak to 35 ms after it."""
        earliest, latest = _ON_TIME_MS
        delays = self.delays_ms.round(6)  # a sum of two quotients may just miss a limit
        return _per_cent(int(((earliest <= delays) & (delays <= latest)).sum()), len(delays))

    def figures(self) -> dict[str, object]:
        """The counts and shares by name, ready for JSON."""
        delays = self._rounded(_DELAY_FIGURES)
        return {**self._rounded(_FIGURES), "confusion": self.confusion, **delays}

    def _rounded(self, names: tuple[str, ...]) -> dict[str, float | None]:
        values = {name: getattr(self, name) for name in names}
        return {name: None if math.isnan(v) else round(v, 4) for name, v in values.items()}

    def _delay_percentile(self, rank: int) -> float:
        return float(np.percentile(self.delays_ms, rank)) if len(self.delays_ms) else math.nan

    def _sensitivity(self, name: str) -> float:
        return _per_cent(self.labels[name, name], sum(self.labels[name, to] for to in _LABELS))

    def _predictivity(self, name: str, excused: str) -> float:
        claimed = sum(self.labels[true, name] for true in _LABELS if true not in excused)
        return _per_cent(self.labels[name, name], claimed)


def score(
    reference: Reference,
    samples: ArrayLike,
    from_s: float = 0.0,
    *,
    reliable: ArrayLike | None = None,
    classes: ArrayLike | None = None,
    latency_ms: ArrayLike | None = None,
) -> Score:
    """Score detections, given as sample positions at the reference's rate.

    `reliable` flags the interval that ends at each detection. `classes` holds each one's AAMI
    class, or "" for unknown, which counts as Q. `latency_ms` is how long after its position each
    one left the detector.
    """
    order = np.argsort(samples, kind="stable")
    found = np.asarray(samples, np.int64)[order]
    pairs = pair(reference, found, from_s)
    true, detected = pairs.T
    both = (true != UNPAIRED) & (detected != UNPAIRED)

    intervals, labels = Counter(), Counter()
    if reliable is not None:
        intervals = _count_intervals(reference, found, np.asarray(reliable, np.bool_)[order], pairs)
    if classes is not None and (true_classes := reference.classes) is not None:
        # `UNPAIRED` indexes the last entry.
        rows: list[str] = [*true_classes.tolist(), _NO_BEAT]
        columns: list[str] = [
            *(name or "Q" for name in np.asarray(classes)[order].tolist()),
            _NO_BEAT,
        ]
        labels = Counter((rows[i], columns[j]) for i, j in pairs.tolist())
    errors_ms = (found[detected[both]] - reference.sample[true[both]]) * 1000 / reference.rate
    delays_ms = np.empty(0)
    if latency_ms is not None:
        delays_ms = errors_ms + np.asarray(latency_ms, np.float64)[order][detected[both]]
    return Score(
        errors_ms=errors_ms,
        missed=reference.sample[true[detected == UNPAIRED]],
        false=found[detected[true == UNPAIRED]],
        intervals=intervals,
        labels=labels,
        delays_ms=delays_ms,
    )


def score_beats(reference: Reference, beats: Beats, from_s: float = 0.0) -> Score:
    """Score all that a core says of its beats."""
    return score(
        reference,
        beats.sample,
        from_s,
        reliable=beats.reliable,
        classes=beats.classes,
        latency_ms=beats.latency_ms,
    )


def _count_intervals(
    reference: Reference,
    found: NDArray[np.int64],
    reliable: NDArray[np.bool_],
    pairs: NDArray[np.int64],
) -> Counter[str]:
    """An interval goes by the index of the beat that ends it."""
    true, detected = pairs.T
    partner = np.full(len(found), UNPAIRED)
    partner[detected[detected != UNPAIRED]] = true[detected != UNPAIRED]

    trusted = _scored_intervals(reference, found, detected)
    trusted = trusted[reliable[trusted]]
    earlier, later = partner[trusted - 1], partner[trusted]
    right = (earlier != UNPAIRED) & (later == earlier + 1)

    normal, nn = reference.normal, _scored_intervals(reference, reference.sample, true)
    nn = nn[normal[nn - 1] & normal[nn]]
    kept = np.isin(nn, later[right])
    return Counter(
        reliable=len(trusted), wrong=int((~right).sum()), nn=len(nn), kept=int(kept.sum())
    )


def _scored_intervals(
    reference: Reference, positions: NDArray[np.int64], scored: NDArray[np.int64]
) -> NDArray[np.int64]:
    """The intervals that lie between two scored beats, and hold no flutter."""
    scored = scored[scored != UNPAIRED]
    ends = scored[1:][np.diff(scored) == 1]
    for onset, stop in reference.flutter:
        ends = ends[(positions[ends] <= onset) | (positions[ends - 1] >= stop)]
    return ends


def _per_cent(part: int, whole: int) -> float:
    return 100 * part / whole if whole else math.nan

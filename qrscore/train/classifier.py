"""Trains a core's classifier to tell N, S and V beats apart.

A beat is classed against a template that takes minutes to settle, so this learns from long
excerpts and not from episodes. They are changed only in ways that keep each beat's class.
"""

from dataclasses import dataclass

import jax
import jax.numpy as jnp
import numpy as np
import optax
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import signal as dsp

from ..ecg.recording import Recording
from ..golden.blocks.guard import Guard
from ..golden.blocks.network import BIAS_SHIFT, SUM_SHIFT, Weights
from ..golden.judge import JudgedParams
from ..golden.judge.judge import Judge
from ..golden.judge.spec import LEARNING_BEATS, V_MARGIN
from ..golden.units import RATE as SAMPLE_RATE
from .corpus import Corpus, Labelled
from .episodes.episode import LENGTH, Wave, log_uniform
from .episodes.noises import recorded
from .fit import Learner
from .lessons import beat_at

DATABASES = {"mitdb": 1, "svdb": 1, "st-t": 1, "nsr": 1, "cpsc2021": 3}
"""Those that label ectopic beats, and how often each is gone through. None of their named records
is paced. `cpsc2021` is short, and has most of the fibrillation, whose early beats are not S."""
EXCERPT = 10 * LENGTH
RATE = 0.006
DECAY = 0.5
BATCH = 512
KINDS = "NSV"
ENOUGH = 150
"""Beyond so many ectopic beats of one kind, a patient's further ones count for less and less."""
BOOST = 8
"""How much more often an ectopic beat is drawn than a normal one."""
CAUTION = (0.5, 0.9)
"""The log-odds of that boost which are taken back out of the scores for S and for V."""

Beats = NDArray[np.int64]


@dataclass(frozen=True)
class Examples:
    inputs: NDArray[np.int8]
    kinds: NDArray[np.intp]
    """Each beat's place in `KINDS`."""
    importance: NDArray[np.float64]


def examples(params: JudgedParams, corpus: Corpus, excerpts: int, rng: Generator) -> list[Examples]:
    """Each record gives `excerpts` for each half hour of its length."""
    records = [
        record for name, times in DATABASES.items() for record in corpus.records(name) * times
    ]
    return [
        _examples(params, record, corpus, rng)
        for record in records
        for _ in range(max(1, round(excerpts * record.leads.shape[1] / (1800 * SAMPLE_RATE))))
    ]


def train(params: JudgedParams, material: list[Examples], steps: int, rng: Generator) -> Weights:
    inputs = np.concatenate([each.inputs for each in material])
    kinds = np.concatenate([each.kinds for each in material])
    importance = np.concatenate([each.importance for each in material])
    layers, centre = params.judge.classifier.layers, inputs.mean(axis=0)
    adam = optax.scale_by_adam(b2=0.99)  # with SOAP it finds fewer S beats in new patients
    learner = Learner(
        layers, _loss, rng, steps=steps, rate=RATE, decay=DECAY, centre=centre, scaling=adam
    )
    for batch in rng.choice(len(kinds), (steps, BATCH), p=importance / importance.sum()):
        learner.step(inputs[batch].T, kinds[batch])
    weights = learner.integers()
    weights[-1][1, 0] += V_MARGIN >> BIAS_SHIFT - SUM_SHIFT
    return weights


def _examples(params: JudgedParams, record: Labelled, corpus: Corpus, rng: Generator) -> Examples:
    millivolts, beats = _excerpt(record, rng)
    inside = (beats >= 0) & (beats < len(millivolts))
    beats, classes = beats[inside], record.classes[inside]
    millivolts = _as_recorded(millivolts, corpus, rng)
    samples = Recording("excerpt", SAMPLE_RATE, millivolts.astype(np.float32)).samples()
    _, candidates = params.finder().process(Guard(params.guard).process(samples)[0])
    verdicts = Judge(params.judge, params.judge.network.weights()).process(candidates)

    number = beat_at(beats, verdicts.beats["at"] - params.judging_delay - params.guard.delay)
    true_class = np.append(classes, "?")[number]
    kinds = np.char.find(KINDS, true_class)
    usable = (kinds >= 0) & (verdicts.beats["number"] >= LEARNING_BEATS)

    counts = np.array([(record.classes == kind).sum() for kind in KINDS[1:]])
    importance = np.array([1, *BOOST / np.sqrt(1 + counts / ENOUGH)])
    return Examples(verdicts.class_inputs[usable], kinds[usable], importance[kinds[usable]])


def _excerpt(record: Labelled, rng: Generator) -> tuple[Wave, Beats]:
    """A stretch of the record from another angle and at another speed, and where its beats are."""
    speed = log_uniform(rng, 0.78, 1.28)
    length = min(round(EXCERPT * speed), record.leads.shape[1])
    start = int(rng.integers(record.leads.shape[1] - length + 1))
    mix = np.array([1, rng.normal(0, 0.7) * rng.integers(2)])[:: 1 if rng.random() < 0.75 else -1]
    lead = mix @ record.leads[:, start : start + length]
    signal = np.interp(np.arange(0, length, speed), np.arange(length), lead - lead[0])
    return signal, np.rint((record.beats - start) / speed).astype(np.int64)


def _as_recorded(signal: Wave, corpus: Corpus, rng: Generator) -> Wave:
    """The signal through another front end, with spells of noise."""
    if rng.random() < 0.2:
        band = (log_uniform(rng, 0.3, 3), rng.uniform(25, 60))
        signal = dsp.sosfilt(dsp.butter(1, band, "bandpass", fs=SAMPLE_RATE, output="sos"), signal)
    signal = np.asarray(signal) * log_uniform(rng, 0.4, 2.5)
    size = float(np.std(signal))
    for part in np.split(signal, range(LENGTH, len(signal), LENGTH)):
        if rng.random() < 0.15:
            noise = recorded(corpus, str(rng.choice(("em", "ma"))), rng)
            part += noise[: len(part)] * size * log_uniform(rng, 0.1, 1)
    return signal


def _loss(log_odds: jax.Array, kinds: jax.Array) -> jax.Array:
    s, v = log_odds + np.array(CAUTION)[:, None]
    against_n = jnp.stack([jnp.zeros_like(s), s, v], axis=1)
    return optax.softmax_cross_entropy_with_integer_labels(against_n, kinds).mean()

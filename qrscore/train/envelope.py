"""`python -m qrscore.train.envelope DATA`: tunes the `envelope` core's U-pattern tests.

It scores excerpts of the tuning records, both as they are and with noise added. Starting from the
defaults, it moves one parameter at a time for as long as that lowers the cost, and prints each try.
"""

import argparse
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cache
from pathlib import Path

import numpy as np

from ..ecg.read import read
from ..ecg.reference import Reference, read_reference
from ..ecg.score import Score, score
from ..ecg.tuning_split import TUNING_RECORDS
from ..golden.cores.envelope import EnvelopeParams
from ..golden.units import RATE, Ints
from ..sim.engine import Golden, detect
from ..support.errors import QrscoreError

STEPS = {"tolerance": 0.25, "quiet": 0.025, "narrowest": 0.02, "reach": 0.05}
NOISE_MINUTES = 5  # the noise stress records hold none of these first minutes of `em`
NOISE_SHARES = {"em": 0.25, "ma": 0.15}
"""The noise's deviation, as a share of the record's QRS complex from top to bottom."""
NOISY_WEIGHT = 0.1
"""Errors are some ten times as common in noise, so this gives both halves a like say."""
LEAST_GAIN = 0.02
"""A move must lower the cost by this share, as less is within chance."""


@dataclass(frozen=True)
class Excerpt:
    samples: Ints
    reference: Reference


def excerpts(data: Path, minutes: int) -> tuple[list[Excerpt], list[Excerpt]]:
    """The start of each tuning record: clean, and with the noise records in turn."""
    length = minutes * 60 * RATE
    noises = []
    for name, share in NOISE_SHARES.items():
        noise = read(data / "nstdb" / name, lead="0").samples()[: NOISE_MINUTES * 60 * RATE]
        there_and_back = np.concatenate([noise, noise[::-1]])  # so that it repeats with no step
        noises.append(np.resize(there_and_back, length) * share / noise.std())

    clean, noisy = [], []
    for k, name in enumerate(TUNING_RECORDS.split()):
        samples = read(data / "mitdb" / name).samples()[:length]
        reference = replace(read_reference(data / "mitdb" / name), end=len(samples))
        beats = reference.sample[(reference.sample >= 18) & (reference.sample < len(samples))]
        size = np.median([np.ptp(samples[beat - 18 : beat + 18]) for beat in beats])
        noise = np.rint(size * noises[k % len(noises)][: len(samples)]).astype(np.int32)
        clean.append(Excerpt(samples, reference))
        noisy.append(Excerpt(samples + noise, reference))
    return clean, noisy


def der(params: EnvelopeParams, material: list[Excerpt]) -> float:
    scores = (score(e.reference, detect(Golden(params), e.samples)["sample"]) for e in material)
    return sum(scores, Score()).der


def descend(
    start: EnvelopeParams, steps: Mapping[str, float], cost: Callable[[EnvelopeParams], float]
) -> EnvelopeParams:
    """Takes the best single step, until none gains `LEAST_GAIN`."""
    best = start
    while True:
        limit = cost(best) * (1 - LEAST_GAIN)
        neighbour = min(_neighbours(best, steps), key=cost)
        if cost(neighbour) >= limit:
            return best
        best = neighbour


def _neighbours(params: EnvelopeParams, steps: Mapping[str, float]) -> list[EnvelopeParams]:
    limits = {item.name: item.metadata for item in fields(params)}
    return [
        params.with_settings({name: value})
        for name, step in steps.items()
        for value in (round(getattr(params, name) + sign * step, 6) for sign in (-1, 1))
        if limits[name]["low"] <= value <= limits[name]["high"]
    ]


def _settings(params: EnvelopeParams) -> str:
    return " ".join(f"{name}={getattr(params, name):g}" for name in STEPS)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m qrscore.train.envelope", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of mitdb and nstdb")
    parser.add_argument("--minutes", type=int, choices=range(1, 31), default=30, metavar="1..30")
    args = parser.parse_args()
    try:
        clean, noisy = excerpts(args.data, args.minutes)
    except QrscoreError as error:
        parser.error(str(error))

    @cache
    def cost(params: EnvelopeParams) -> float:
        plain, in_noise = der(params, clean), der(params, noisy)
        print(f"{_settings(params)}: DER {plain:.2f}%, in noise {in_noise:.2f}%", flush=True)
        return plain + NOISY_WEIGHT * in_noise

    print("best:", _settings(descend(EnvelopeParams(), STEPS, cost)))


if __name__ == "__main__":
    main()

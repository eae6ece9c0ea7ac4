"""`python -m qrscore.train [DATA]`: trains the cores' networks, and rewrites their weights."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..ecg.datasets import gathered
from ..ecg.physionet import PHYSIONET
from ..ecg.tuning_split import RECORDS
from ..golden.blocks.network import Network, Weights, format_weights
from ..golden.cores.convnet import ConvnetParams
from ..golden.cores.convnet.spec import PROPOSER
from ..golden.cores.multiband import MultibandParams
from ..golden.cores.trigger import TriggerParams
from ..golden.cores.trigger.spec import NETWORK
from ..golden.judge import JudgedParams
from ..support.files import write_text
from . import classifier, judge, proposer, trigger
from .corpus import Corpus
from .episodes import CLINICAL, WEARABLE, Recipe
from .lessons import lessons


class Course(NamedTuple):
    """What one core learns from, and for how long."""

    params: JudgedParams | TriggerParams
    recipe: Recipe
    episodes: int
    steps: int
    """For the network that decides."""


CORES = {
    "multiband": Course(MultibandParams(), CLINICAL, 75_000, 400_000),
    "convnet": Course(ConvnetParams(), WEARABLE, 36_000, 120_000),
    "trigger": Course(TriggerParams(), trigger.RECIPE, 15_000, 90_000),
}
KINDS = sorted({*WEARABLE.sources, *(change.__name__ for change in CLINICAL.changes)})
PROPOSER_STEPS = 150_000
EXCERPTS = 48
CLASSIFIER_STEPS = 16_000
ESSENTIAL = ("mitdb", "svdb", "nstdb")
"""Episodes draw on these sets by name. Training can do without any other."""


def train(
    course: Course, corpus: Corpus, seed: int, effort: float, resume: list[str] | None
) -> None:
    """Each network learns behind the ones before it, so those are written first.

    With `resume`, only the judge learns. It goes on from today's weights, learns from the named
    kinds of episode, and keeps its answers on all others.
    """

    def rng(part: int) -> Generator:
        return np.random.default_rng([seed, part])

    def share(full: int) -> int:
        return max(1, round(full * effort))

    params, recipe, episodes, steps = course
    material = lessons(recipe, corpus, share(episodes), rng(0), params.guard)
    if isinstance(params, TriggerParams):
        _write(NETWORK, trigger.train(material, share(steps), rng(1)))
        return
    if resume:
        material = [replace(lesson, kept=lesson.kinds.isdisjoint(resume)) for lesson in material]
    elif isinstance(params, ConvnetParams):
        _write(PROPOSER, proposer.train(material, share(PROPOSER_STEPS), rng(1)))
    found = [params.finder().process(lesson.ecg)[1] for lesson in material]
    network = params.judge.network
    start = network.weights() if resume else None
    _write(network, judge.train(params, material, found, share(steps), rng(2), start))
    if resume:  # the classifier reads only the probes, so it still fits
        return
    examples = classifier.examples(params, corpus, share(EXCERPTS), rng(3))
    weights = classifier.train(params, examples, share(CLASSIFIER_STEPS), rng(4))
    _write(params.judge.classifier, weights)


def _write(network: Network, weights: Weights) -> None:
    write_text(network.file, format_weights(weights))
    Network.weights.cache_clear()
    print(f"wrote {network.file}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m qrscore.train", description=__doc__)
    parser.add_argument(
        "data", nargs="?", type=Path, help="a folder of sets; others are downloaded"
    )
    parser.add_argument("--server", default=PHYSIONET, metavar="URL", help="a mirror of PhysioNet")
    parser.add_argument("--core", choices=CORES, help="train only this one")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--effort", type=float, default=1, help="share of the usual data and steps")
    parser.add_argument(
        "--resume",
        nargs="+",
        choices=KINDS,
        metavar="KIND",
        help=f"teach today's judge these kinds of episode alone, of {', '.join(KINDS)}",
    )
    parser.add_argument(
        "--without", nargs="+", default=(), metavar="RECORD", help="records to check on afterwards"
    )
    args = parser.parse_args()
    if args.resume and args.core in (None, "trigger"):
        parser.error("--resume needs a core with a judge: --core multiband or convnet")

    with gathered([*ESSENTIAL, *RECORDS], args.data, args.server) as data:
        absent = [name for name in RECORDS if not (data / name).is_dir()]
        spared = (record for name in absent if name not in ESSENTIAL for record in RECORDS[name])
        corpus = Corpus(data, frozenset([*args.without, *spared]))
        if missing := corpus.missing():
            parser.error(f"training cannot do without {missing[0].parent.name}")
        if absent:
            print(f"training without {', '.join(absent)}, so the weights will differ", flush=True)
        for name in [args.core] if args.core else CORES:
            recipe = CORES[name].recipe
            sources = {key: share for key, share in recipe.sources.items() if key not in absent}
            course = CORES[name]._replace(recipe=replace(recipe, sources=sources))
            train(course, corpus, args.seed, args.effort, args.resume)


if __name__ == "__main__":
    main()

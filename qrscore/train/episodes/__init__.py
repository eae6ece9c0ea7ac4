"""Training episodes: 45 s of labelled ECG, changed to look like another patient's bad day."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ..corpus import Corpus
from . import devices, emergencies, hearts, noises
from .episode import LENGTH, Episode
from .simulated import STOPPED
from .sources import SIMULATED, SYNTHETIC, source

__all__ = ["CLINICAL", "LENGTH", "STANDSTILLS", "WEARABLE", "Episode", "Recipe"]

STANDSTILLS = frozenset({emergencies.stand_still.__name__, STOPPED})
"""The kinds of episode that end in P waves alone."""

Change = Callable[[Episode, Corpus, Generator], None]


@dataclass(frozen=True)
class Recipe:
    sources: dict[str, float]
    """The share of episodes that each database gives."""
    changes: dict[Change, float]
    """The odds of each change, in the order in which they are made."""
    shaken_importance: float
    """Less than 1, or the many errors in motion would drown out the rare, odd, true beats."""

    def draw(self, corpus: Corpus, rng: Generator) -> Episode:
        shares = np.array(list(self.sources.values()))
        name = str(rng.choice(list(self.sources), p=shares / shares.sum()))
        episode = source(corpus, name, rng)
        episode.kinds.add(name)
        for change, odds in (_ON_THE_BENCH if name == SIMULATED else self.changes).items():
            if rng.random() < odds:
                change(episode, corpus, rng)
                episode.kinds.add(change.__name__)
        return episode


# The odds of each change in a clinical and in a wearable episode.
_ODDS: dict[Change, tuple[float, float]] = {
    hearts.sharpen: (0.12, 0.12),
    hearts.hurry_beats: (0.08, 0),
    hearts.graft_beats: (0.12, 0.10),
    hearts.block_beats: (0.08, 0.06),
    hearts.widen: (0.10, 0.10),
    hearts.shrink_qrs: (0.01, 0.14),
    hearts.raise_t_waves: (0.20, 0.18),
    hearts.raise_p_waves: (0.08, 0.08),
    hearts.graft_bigeminy: (0.005, 0.07),
    hearts.run_fast: (0.01, 0.05),
    hearts.breathe: (0.03, 0.12),
    hearts.fibrillate: (0.02, 0.07),
    emergencies.race: (0.018, 0.025),
    emergencies.stand_still: (0.018, 0.025),
    emergencies.pace_behind_a_monitor: (0.003, 0.008),
    noises.add_hiss: (0.12, 0.16),
    noises.add_pops: (0.03, 0.12),
    noises.add_glitches: (0, 0.04),
    noises.add_tremor: (0.01, 0.08),
    noises.add_steps: (0.03, 0.05),
    devices.narrow_the_band: (0.15, 0.15),
    noises.add_mains: (0.06, 0.05),
    noises.add_recorded: (0.42, 0.54),
    devices.saturate: (0.02, 0.03),
    devices.amplify: (1, 1),
    devices.misjudge_the_gain: (0.06, 0.16),
    devices.change_gain: (0.10, 0.08),
    devices.stop_the_heart: (0.06, 0.05),
    devices.lose_the_heart: (0.02, 0.015),
    devices.swamp: (0.06, 0.06),
    devices.grasp: (0.02, 0.08),
    devices.lose_samples: (0.06, 0.10),
    emergencies.pace: (0.01, 0.01),
}
# A simulator's signal meets few of those.
_ON_THE_BENCH: dict[Change, float] = {
    emergencies.race: 0.12,
    emergencies.pace_behind_a_monitor: 0.04,
    noises.add_mains: 0.2,
    noises.add_drift: 0.1,
    emergencies.pace: 0.2,
}

CLINICAL = Recipe(
    {
        "mitdb": 56,
        "svdb": 17,
        "nsr": 2,
        "st-t": 4,
        "ludb": 10,
        "cudb": 5,
        "cpsc2021": 2,
        "tele": 2,
        "bedside": 4,
        SYNTHETIC: 6,
        SIMULATED: 8,
    },
    {change: odds[0] for change, odds in _ODDS.items() if odds[0]},
    shaken_importance=0.35,
)
"""Mostly Holter tapes, with the noise that they get."""

WEARABLE = Recipe(
    {
        "mitdb": 36,
        "svdb": 26,
        "nsr": 2,
        "st-t": 6,
        "ludb": 13,
        "cudb": 9,
        "cpsc2021": 3,
        "tele": 12,
        "bedside": 9,
        SYNTHETIC: 5,
        SIMULATED: 11,
    },
    {change: odds[1] for change, odds in _ODDS.items() if odds[1]},
    shaken_importance=0.8,
)
"""More patients, poorer leads and more kinds of noise."""

"""`python -m qrscore.bench.mutants DATA`: plants faults in each core, and counts the caught ones.

All of a core's faults are in one simulator, which is built once. A fault that the regression misses
may change nothing at all. To tell, it is run on a longer search, which shares no signal with
the regression.
"""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..ecg.read import read
from ..golden.model import Model
from ..golden.params import CoreParams
from ..golden.units import RATE, Ints
from ..hdl.registry import CORES, parameters
from ..sim.after_reset import AfterReset
from ..sim.design import Design
from ..sim.engine import blocks
from ..support.errors import ToolError
from .faults import Fault, plant, switch_on
from .stimuli import SETTINGS, Run, runs

BAR = 95  # per cent
BLOCK = 512  # samples; a mutant is stopped at the first block that differs
SEARCHED = ("mitdb/203", "mitdb/207", "mitdb/108", "mitdb/232", "nstdb/119e00", "nstdb/118e_6")
SEARCH_START, SEARCH_SECONDS = 300, 40  # the noise of `nstdb` begins at 5:00


@dataclass(frozen=True)
class Tally:
    caught: int
    missed: list[Fault]
    """The faults that only the search showed."""
    unseen: list[Fault]
    """The faults that nothing showed."""

    @property
    def share(self) -> float:
        return 100 * self.caught / (self.caught + len(self.missed))


class Trial:
    """One stimulus, with what the model gives for it."""

    def __init__(self, design: Design, seed: int, earlier: Ints | None, samples: Ints) -> None:
        self._engine = AfterReset(design, seed, earlier)
        self._blocks = list(blocks(design.params, samples, BLOCK))
        self._expected = list(map(Model(design.params).feed, self._blocks))

    def fails(self) -> bool:
        try:
            for model, actual in zip(self._expected, self._engine.run(self._blocks), strict=True):
                stages = (np.array_equal(model.taps[k], actual.taps[k]) for k in model.taps)
                if not all(stages) or model.beats.tolist() != actual.beats.tolist():
                    return True
        except ToolError:  # it has stalled
            return True
        return False


def search(params: CoreParams, data: Path) -> Iterator[Run]:
    """Hard recordings: plain, with random gains, offsets, gaps and speeds, and in short bits."""
    random, earlier = np.random.default_rng(1), None
    for name in SEARCHED:
        whole = read(data / name).samples()[SEARCH_START * RATE :]
        plain, rest = np.split(whole, [SEARCH_SECONDS * RATE])
        pieces = []
        for piece in np.split(rest[: len(plain)], SEARCH_SECONDS // 4):
            stretched = np.arange(0, len(piece), 2 ** random.uniform(-1, 1.5))
            piece = np.interp(stretched, np.arange(len(piece)), piece)
            piece = piece * random.choice([-1, 1]) * 2 ** random.uniform(-5, 6)
            piece += random.normal() * 2 ** random.uniform(0, 14)
            gap = np.full(random.choice([0, 0, 0, 1, 30, 1200]), params.missing)
            pieces += [piece.clip(params.missing + 1, ~params.missing), gap]
        yield earlier, plain
        earlier = plain[: 3 * RATE]
        yield earlier, (rough := np.concatenate(pieces).astype(np.int32))
        for k, (start, end) in enumerate(random.integers(RATE, len(rough) - RATE, (8, 2))):
            yield rough[end - RATE : end] if k % 2 else None, rough[start : start + RATE]


def measure(core: str, data: Path, count: int, seed: int) -> Tally:
    params = parameters(core, SETTINGS)
    design = Design.generate(params)
    verilog, faults = plant(design.verilog, count, seed)
    design = replace(design, verilog=verilog)
    regression = [Trial(design, k, *run) for k, run in enumerate(runs(params).values())]
    wider = [Trial(design, k, *run) for k, run in enumerate(search(params, data), 100)]

    def shown(trial: Trial, group: list[Fault]) -> list[Fault]:
        """Those that fail it alone. A group that passes is cleared, which saves most runs."""
        switch_on(group, faults)
        if not trial.fails():
            return []
        if not group:
            raise ToolError(f"{core} differs from its model with no fault switched on")
        half = len(group) // 2
        return shown(trial, group[:half]) + shown(trial, group[half:]) if half else group

    def survivors(trials: list[Trial], group: list[Fault]) -> list[Fault]:
        for trial in trials:
            failed = shown(trial, group)
            if failed and failed == group:  # the trial itself may be at fault
                shown(trial, [])
            group = [fault for fault in group if fault not in failed]
        return group

    uncaught = survivors(regression, faults)
    unseen = survivors(wider, uncaught)
    missed = [fault for fault in uncaught if fault not in unseen]
    return Tally(len(faults) - len(uncaught), missed, unseen)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m qrscore.bench.mutants", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of mitdb and nstdb")
    parser.add_argument("--core", action="append", choices=CORES, help="default: all")
    parser.add_argument("--count", type=int, default=200, help="faults in each core")
    parser.add_argument("--seed", type=int, default=3)
    parser.add_argument(
        "--unseen", action="store_true", help="also list the faults that nothing showed"
    )
    args = parser.parse_args()
    for name in sorted({record.split("/")[0] for record in SEARCHED}):
        if not (args.data / name).is_dir():
            parser.error(f"no {args.data / name}: run `qrscore download {name}`")

    caught = shown = 0
    for core in args.core or CORES:
        tally = measure(core, args.data, args.count, args.seed)
        counts = f"{tally.caught} caught, {len(tally.missed)} missed, {len(tally.unseen)} unseen"
        print(f"{core}: {counts}: {tally.share:.1f}% of those seen to change behaviour")
        lines = [f"  missed: {fault}" for fault in tally.missed]
        lines += [f"  unseen: {fault}" for fault in tally.unseen if args.unseen]
        print(*lines, sep="\n", end="\n" * bool(lines), flush=True)
        caught, shown = caught + tally.caught, shown + tally.caught + len(tally.missed)
    print(f"all: {caught} of {shown}, {100 * caught / shown:.1f}%")
    return int(100 * caught < BAR * shown)


if __name__ == "__main__":
    sys.exit(main())

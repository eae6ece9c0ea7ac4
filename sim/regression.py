"""The cocotb regression: one signal through a design in five ways, each against the model."""

import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ..golden.units import Ints
from ..support.errors import InputError
from . import progress, waveform
from .cocotb.session import Session, Stimulus, simulate
from .cocotb.simulators import bench_command
from .coverage import Coverage, corners, read_coverage
from .design import Burst, Design
from .diff import Mismatch, compared_fields, diff
from .engine import DesignFault, Engine, Replay, blocks, detect, unsettling

SHORT_BEATS = 20  # that each test but the last streams


@dataclass(frozen=True)
class Outcome:
    """The result of one test."""

    name: str
    samples: int
    beats: int
    """Those found equal to the model's."""
    seconds: float
    failure: str | None = None
    mismatch: Mismatch | None = None
    waveform: Path | None = None


@dataclass(frozen=True)
class Regression:
    """The outcomes of the tests on one recording."""

    tests: tuple[Outcome, ...]
    seed: int
    coverage: Coverage | None = None

    @property
    def passed(self) -> bool:
        return not any(test.failure for test in self.tests)


class Regressor:
    """Builds the bench once, and may be pickled to run recordings in other processes.

    With `coverage`, each signal is followed by `corners`, and the lines that ran are counted. With
    `waves`, each run leaves a waveform of its whole length.
    """

    def __init__(
        self,
        design: Design,
        model: Engine,
        simulator: str,
        *,
        coverage: bool = False,
        waves: bool = False,
    ) -> None:
        if not design.has_reset:
            raise InputError("the regression resets the design between tests: --map its reset")
        self.design, self.model, self._simulator = design, model, simulator
        self._coverage, self._waves = coverage, waves
        self._command = bench_command(design, simulator, "run" if waves else None, coverage)

    def __call__(self, samples: Ints, seed: int, stem: Path | None) -> Regression:
        """Waveforms are named by adding to `stem`. With none, none is written."""
        if self._coverage:
            samples = np.concatenate([samples, corners(self.design.params)])
        tests = list(self._tests(samples))
        stimuli = [stimulus for _, _, stimulus in tests]
        with TemporaryDirectory() as name:
            waves, counts = Path(name, "waves.dump"), Path(name, "coverage.dat")
            command = [*self._command, *[f"+waves={waves}"] * self._waves]
            command += [f"+verilator+coverage+file+{counts}"] * self._coverage
            with simulate(command, self.design, stimuli, seed=seed) as session:
                results = [self._judge(session, *test, test is tests[-1]) for test in tests]
            coverage = read_coverage(counts) if counts.exists() else None
            if stem and waves.exists():
                stem.parent.mkdir(parents=True, exist_ok=True)
                shutil.move(waves, f"{stem}.run.{'fst' if self._simulator == 'icarus' else 'vcd'}")

        outcomes = [outcome for outcome, _ in results]
        for n, (outcome, place) in enumerate(results):
            if place and stem:
                path = Path(f"{stem}.{outcome.name}.vcd")
                self._trace(stimuli[: n + 1], tests[n][1], place, seed, path)
                outcomes[n] = replace(outcome, waveform=path)
                break
        return Regression(tuple(outcomes), seed, coverage)

    def _tests(self, samples: Ints) -> Iterator[tuple[str, Ints, Stimulus]]:
        params = self.design.params
        short = samples[: self._short_length(samples)]
        plain, whole = (
            Stimulus([*self.design.bursts(blocks(params, x))]) for x in (short, samples)
        )
        yield "full_rate", short, plain
        yield "idle_clocks", short, replace(plain, idle=True)
        yield "back_pressure", short, replace(plain, stall=True)
        earlier = unsettling(params, short)
        yield "reset_in_mid_stream", short, replace(plain, stall=True, earlier=earlier)
        yield "whole_record", samples, replace(whole, idle=True, stall=True)

    def _short_length(self, samples: Ints) -> int:
        rate = self.design.params.rate
        with progress.reporting_to(None):
            for start in (samples[: 120 * rate], samples):
                if len(peaks := detect(self.model, start)["sample"]):
                    return int(peaks[:SHORT_BEATS][-1]) + rate // 2
        raise InputError("the model finds no beat in it, so a regression would prove nothing")

    def _judge(
        self, session: Session, name: str, samples: Ints, stimulus: Stimulus, longest: bool
    ) -> tuple[Outcome, Mismatch | None]:
        """The outcome, and the place for a waveform if it is a failure with one."""
        start = time.perf_counter()
        engine = Replay(self.design.params, session.traces(stimulus), self.design)
        try:
            with nullcontext() if longest else progress.reporting_to(None):
                result = diff(engine, samples, self.model, to_the_end=True)
        except DesignFault as fault:
            outcome = Outcome(name, fault.taken or 0, 0, time.perf_counter() - start, str(fault))
            known = fault.taken is not None
            return outcome, Mismatch("handshake", outcome.samples, None, None) if known else None
        seconds, mismatch = time.perf_counter() - start, result.mismatch
        outcome = Outcome(name, result.samples, result.beats, seconds, result.failure, mismatch)
        return outcome, mismatch

    def _trace(
        self, stimuli: Sequence[Stimulus], samples: Ints, place: Mismatch, seed: int, path: Path
    ) -> None:
        """Repeat the tests with the same random choices, and end the last just after `place`."""
        design, (first, last) = self.design, waveform.window(place)
        bursts, sent = [], 0
        for burst in stimuli[-1].bursts:
            if sent + len(burst.samples) > last:
                bursts.append(Burst(0, burst.samples[: last + 1 - sent], waveform.CLOCKS_AFTER))
                break
            bursts.append(burst._replace(until_quiet=False))
            sent += len(burst.samples)
        cut = replace(stimuli[-1], bursts=bursts, trace_from=first)

        command = bench_command(design, self._simulator, "window", coverage=False)
        with TemporaryDirectory() as name:
            raw = Path(name, "waves.vcd")
            with simulate([*command, f"+waves={raw}"], design, [*stimuli[:-1], cut], seed=seed):
                pass
            traces = self.model.run(blocks(design.params, samples))
            expected = waveform.Expected(design, traces, place, compared_fields(self, self.model))
            waveform.add_model(raw, path, expected)

"""The Python side of `driver.cpp`: one design under Verilator, loaded into this process."""

import ctypes
import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from ..golden.model import Trace
from ..golden.units import RATE, Ints
from ..support.errors import ToolError
from .design import HARNESS, Burst, Design
from .engine import QUIET_ATTEMPTS
from .verilate import verilate

_DRIVER = Path(__file__).with_name("driver.cpp")
NO_SAMPLES = np.zeros(0, np.int32)


def build(design: Design, options: Sequence[str] = (), *, rough: bool = False) -> Path:
    """The library for a `Simulation`. A `rough` one stalls at random, and can be reset."""
    driver = "#define ROUGH\n" * rough + _DRIVER.read_text(encoding="utf-8")
    sources = {**design.sources(resettable=rough), "driver.cpp": driver}
    timing = "--no-timing", "--timescale-override", "1ns/1ns"
    return verilate(HARNESS, sources, options=(*timing, *options, *design.arguments("verilator")))


class _Block(ctypes.Structure):
    _fields_ = (
        ("samples", ctypes.c_void_p),
        ("sample_count", ctypes.c_int64),
        ("beats", ctypes.c_void_p),
        ("beat_count", ctypes.c_int64),
        ("taps", ctypes.c_void_p),
        ("tap_count", ctypes.c_int64),
        ("stages", ctypes.c_int64),
        ("capacity", ctypes.c_int64),
        ("clocks", ctypes.c_int64),
        ("error", ctypes.c_char_p),
    )


class Simulation:
    """A design from power-up. With a `seed`, whatever has no initial value starts at random."""

    def __init__(self, library: Path, design: Design, seed: int = 0) -> None:
        self._design = design
        self._library = ctypes.CDLL(str(library))
        self._library.driver_open.restype = ctypes.c_void_p
        limits = map(ctypes.c_int64, (design.cycles, design.startup))
        self._driver = ctypes.c_void_p(self._library.driver_open(*limits, seed))
        self.clocks = 0
        """That all samples so far have taken."""
        self.reset(design.reset_clocks)
        self.feed(NO_SAMPLES, design.reset_clocks)  # it may pass its reset through registers

    def reset(self, clocks: int) -> None:
        self._taken = self._beat_count = 0
        self._call(self._library.driver_reset, _Block(), clocks)

    def play(self, burst: Burst) -> Trace:
        trace = self.feed(burst.samples, burst.idle_clocks)
        beats = trace.beats
        if burst.until_quiet:
            for _ in range(QUIET_ATTEMPTS):
                if not len(more := self.feed(NO_SAMPLES, burst.idle_clocks).beats):
                    break
                beats = np.append(beats, more)
            else:
                raise self._design.endless()
        return Trace(burst.fed, beats, trace.taps)

    def feed(self, block: Ints, idle_clocks: int) -> Trace:
        """What the design gives while it takes the samples, and in `idle_clocks` after that."""
        design = self._design
        samples = np.ascontiguousarray(block, np.int32)
        # Room for every tap, and for the beats that a deep queue may have held back.
        capacity = math.ceil(len(samples) * max(RATE / design.params.rate, 1)) + 4096
        beats = np.empty(capacity, np.uint64)
        taps = np.empty((len(design.stages), capacity), np.int32)
        io = _Block(
            samples=samples.ctypes.data,
            sample_count=len(samples),
            beats=beats.ctypes.data,
            taps=taps.ctypes.data,
            stages=len(taps),
            capacity=capacity,
        )
        self._call(self._library.driver_feed, io, idle_clocks)
        self._taken += io.sample_count
        self._beat_count += io.beat_count
        self.clocks += io.clocks
        overflowed = io.beat_count == capacity
        design.check_beat_count(math.inf if overflowed else self._beat_count, self._taken)
        if io.sample_count < len(samples):
            raise design.stalled(self._taken)
        stages = dict(zip(design.stages, taps[:, : io.tap_count], strict=True))
        return Trace(len(samples), design.beats(beats[: io.beat_count]), stages)

    def record(self, path: Path) -> None:
        """Write a VCD file from now on. The library must have been built with `--trace-vcd`."""
        self._library.driver_record(self._driver, os.fsencode(path))

    def close(self) -> None:
        self._library.driver_close(self._driver)

    def _call(self, function: Callable[..., object], io: _Block, clocks: int) -> None:
        function(self._driver, ctypes.byref(io), ctypes.c_int64(clocks))
        if io.error:
            reason = io.error.decode(errors="replace")
            raise ToolError(f"{self._design.top} ended the simulation: {reason}")

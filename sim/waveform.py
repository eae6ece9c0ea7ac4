"""Adds the model to the waveform of a mismatch, and writes a GTKWave view of it."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import TextIO

import numpy as np
from vcd.gtkw import GTKWColor, GTKWSave

from ..golden.model import Trace
from ..hdl.axis import TDATA
from ..support.files import replacing
from .design import Design
from .diff import Mismatch

WINDOW = 16  # samples on each side of a mismatch
CLOCKS_AFTER = 500  # the last of those, for a pipeline to empty

_OVERDUE = 4  # samples after which a beat that has not come is shown as missing
_HANDSHAKES = ("s_axis_tvalid", "s_axis_tready", "s_axis_tdata", "m_axis_tvalid", "m_axis_tready")


def window(mismatch: Mismatch) -> tuple[int, int]:
    """The first and the last sample of its waveform."""
    return max(mismatch.sample - WINDOW, 0), mismatch.sample + WINDOW


class Expected:
    """What the model gives around a mismatch, under the names that the harness gives the same."""

    def __init__(
        self, design: Design, traces: Iterable[Trace], mismatch: Mismatch, fields: Iterable[str]
    ) -> None:
        self._mismatch = mismatch
        recent, parts, fed, steps = deque(maxlen=3), [], 0, 0
        for trace in traces:
            recent.append(trace.taps)
            parts.append(trace.beats)
            fed, steps = fed + trace.fed, steps + len(trace.taps.get("ecg", ()))
            if fed > window(mismatch)[1]:
                break
        self._stages = {
            f"stage_{name}": np.concatenate([taps[name] for taps in recent])
            for name in design.stages
            if name in recent[0]
        }
        self._steps = steps
        beats = np.concatenate(parts)
        beats["sample"] += design.delay
        self._beats = {f"beat_{name}": beats[name] for name in fields}
        self.widths = dict.fromkeys(self._stages, 32)
        self.widths |= {f"beat_{name}": TDATA[name].width for name in fields}

    def values(self, harness: dict[str, int | None]) -> dict[str, int]:
        """Its values when the harness has counted so many samples, taps and beats."""
        samples, taps, beats = (harness.get(f"{x}_count") or 0 for x in ("sample", "tap", "beat"))
        if self._mismatch.beat is not None and samples > self._mismatch.sample + _OVERDUE:
            beats = max(beats, self._mismatch.beat + 1)
        values = {}
        if 0 < taps <= self._steps:
            values |= {name: stage[taps - 1 - self._steps] for name, stage in self._stages.items()}
        for name, field in self._beats.items():
            values[name] = field[:beats][-1] if len(field[:beats]) else 0
        return {name: int(value) % (1 << self.widths[name]) for name, value in values.items()}


def add_model(source: Path, path: Path, expected: Expected) -> None:
    """Copy a VCD file of the harness to `path` with the scope `model`, and write its `.gtkw`."""
    with source.open(errors="replace") as lines, replacing(path) as scratch:
        with scratch.open("w") as out:
            scope, signals, widths = _copy_header(lines, out)
            out.write("$scope module model $end\n")
            for name, width in {**expected.widths, "differs": 1}.items():
                # The name is its own code, which no simulator's short ones can equal.
                out.write(f" $var wire {width} model.{name} {_ranged(name, width, ' ')} $end\n")
            out.write("$upscope $end\n$enddefinitions $end\n")
            span = _copy_changes(lines, out, signals, expected)
    with replacing(path.with_suffix(".gtkw")) as scratch, scratch.open("w") as out:
        _write_view(GTKWSave(out), path, scope, widths, expected.widths, span)


def _copy_header(lines: TextIO, out: TextIO) -> tuple[str, dict[str, list[str]], dict[str, int]]:
    """The harness's path, and its signals' names by their code and their widths by name."""
    scopes, harness, signals, widths = [], [], {}, {}
    for line in lines:
        match line.split():
            case ["$enddefinitions", *_]:
                break
            case ["$scope", _, name, *_]:
                scopes.append(name)
                if not harness and name in ("harness", "qrscore_harness"):
                    harness = scopes.copy()
            case ["$upscope", *_]:
                scopes.pop()
            case ["$var", _, width, code, name, *_] if scopes == harness:
                signals.setdefault(code, []).append(name)
                widths[name] = int(width)
        out.write(line.replace("$rootio", "rootio"))  # Verilator's, which not all readers take
    return ".".join(harness), signals, widths


def _copy_changes(
    lines: TextIO, out: TextIO, signals: dict[str, list[str]], expected: Expected
) -> tuple[int, int, int]:
    """Returns the first time, that of the first difference or else the middle, and the last."""
    harness: dict[str, int | None] = {}
    written: dict[str, int] = {}
    times, differences = [], []
    for time, changes in _time_steps(lines):
        out.writelines([f"#{time}\n", *changes])
        for change in changes:
            value, code = change[1:].split() if " " in change.strip() else (change[0], change[1:])
            for name in signals.get(code.strip(), ()):
                harness[name] = int(value, 2) if not value.strip("01") else None
        values = expected.values(harness)
        values["differs"] = int(any(harness.get(name) != value for name, value in values.items()))
        out.writelines(f"b{v:b} model.{k}\n" for k, v in values.items() if written.get(k) != v)
        written = values
        times[1:] = [time]
        differences = differences or [time] * values["differs"]
    first, last = (times[0], times[-1]) if times else (0, 0)
    return first, differences[0] if differences else (first + last) // 2, last


def _time_steps(lines: TextIO) -> Iterator[tuple[int, list[str]]]:
    time, changes = None, []
    for line in chain(lines, ["#0"]):
        if line.startswith("#"):
            if time is not None:
                yield time, changes
                changes = []
            time = int(line[1:])
        elif line.strip() and not line.startswith("$"):
            changes.append(line)


def _write_view(
    view: GTKWSave,
    path: Path,
    scope: str,
    widths: dict[str, int],
    pairs: dict[str, int],
    span: tuple[int, int, int],
) -> None:
    first, marker, last = span
    view.dumpfile(str(path.absolute()))
    view.size(1500, 900)
    # 200 pixels span 2 ** -zoom units of time, so this fits the window into 800.
    view.zoom_markers(-math.log2(max((last - first) / 4, 1)), marker)
    view.timestart(first)
    view.trace("model.differs", color=GTKWColor.red)
    view.trace(f"{scope}.sample_count[31:0]", datafmt="dec")
    for name, width in pairs.items():
        view.blank()
        for side in (scope, "model"):
            form = "signed" if name.startswith("stage_") else "dec"
            alias = f"{name} ({'model' if side == 'model' else 'design'})"
            view.trace(f"{side}.{_ranged(name, width)}", alias=alias, datafmt=form)
    view.blank()
    for name in ("clk", *_HANDSHAKES):
        view.trace(f"{scope}.{_ranged(name, widths.get(name, 1))}")


def _ranged(name: str, width: int, gap: str = "") -> str:
    return name if width == 1 else f"{name}{gap}[{width - 1}:0]"

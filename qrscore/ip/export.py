"""A core as IP for someone else's design: its Verilog, and what an integrator needs beside it."""

import logging
from collections.abc import Iterable
from dataclasses import asdict, fields
from importlib.metadata import version
from pathlib import Path

import numpy as np

from ..ecg.synthetic import synthetic
from ..golden.detector import CLASSES
from ..golden.model import Model
from ..golden.params import CoreParams
from ..golden.units import Ints
from ..hdl.axis import TDATA
from ..sim.design import Design
from ..sim.engine import blocks
from .gateware.top import BusTop
from .registers import BEAT, IDENTITY, QUEUE_DEPTH, REGISTERS
from .templates import render

VECTOR_SECONDS = 6

_MAKEFILE_MARK = "# Written by qrscore."

_log = logging.getLogger(__name__)


def ip_files(
    params: CoreParams, bus: str | None, folder: Path, signal: Ints | None = None
) -> dict[str, str]:
    """The text of each file for that folder, by name. The core's Verilog is first.

    `signal` is what the testbench streams, if not a synthetic ECG.
    """
    design = Design.generate(params, probes=False)
    top, wrapper = design.top, BusTop(params, bus) if bus else None
    samples = np.concatenate(list(blocks(params, _test_ecg(params) if signal is None else signal)))
    beats = [
        sum(int(beat[field.name]) << field.offset for field in BEAT)
        for beat in Model(params).feed(samples).beats
    ]
    reach = -params.missing * params.microvolts / 1000
    if not beats or reach < 1:
        _log.warning(
            "the core clips the test ECG or finds no beat in it; its input spans ±%g mV", reach
        )

    usual = asdict(type(params)())
    changed = {name: value for name, value in asdict(params).items() if value != usual[name]}
    options = [f"--core {params.name}", *(f"--set {k}={v}" for k, v in changed.items())]
    options += [f"--bus {bus}"] if bus else []
    makefile = _makefile_name(folder, top)
    values = {
        "params": params,
        "design": design,
        "top": top,
        "wrapper": wrapper,
        "release": version("qrscore"),
        "command": f"qrscore export {' '.join(options)} --out DIR",
        "changed": changed,
        "settings": [(f.name, getattr(params, f.name), f.metadata["doc"]) for f in fields(params)],
        "beat": BEAT,
        "classes": CLASSES,
        "registers": REGISTERS,
        "identity": IDENTITY,
        "queue_depth": QUEUE_DEPTH,
        "samples": len(samples),
        "beats": len(beats),
        "makefile": makefile,
        "makefile_mark": _MAKEFILE_MARK,
    }
    suffixes = (".v", "_tb.v", ".core", "_package.tcl", ".md")
    templates = {top + suffix: f"ip{suffix}" for suffix in suffixes}
    templates |= {f"test_{top}.py": "test.py", makefile: "Makefile"}
    if wrapper:
        templates |= {f"{wrapper.name}.v": "bus.v", "qrscore.h": "qrscore.h"}
        templates[f"{wrapper.name}.core"] = "fusesoc.core"
    return {
        **{name: render(template, **values) for name, template in templates.items()},
        f"{top}_samples.hex": _hex(params.codes(samples).tolist(), design.input_bits),
        f"{top}_beats.hex": _hex([*beats, 0], TDATA.size),
    }


def _makefile_name(folder: Path, top: str) -> str:
    """`Makefile`, unless that is the user's own or belongs to another core."""
    ours, other = f"{_MAKEFILE_MARK} Runs test_{top}.py ".encode(), f"{top}.mk"
    for path in (folder / name for name in ("Makefile", "makefile", "GNUmakefile")):
        if path.exists() and not (path.is_file() and path.read_bytes().startswith(ours)):
            _log.warning("%s is left as it is: run the cocotb test with `make -f %s`", path, other)
            return other
    return "Makefile"


def _test_ecg(params: CoreParams) -> Ints:
    """A quick synthetic ECG with an ectopic beat or two, and a short gap."""
    recording, _ = synthetic(VECTOR_SECONDS, rate=params.rate, bpm=110, ectopic=0.2)
    samples = recording.samples(params.rate, params.width, params.microvolts)
    samples[4 * params.rate :][: params.rate // 20] = params.missing
    return samples


def _hex(values: Iterable[int], bits: int) -> str:
    return "".join(f"{value % (1 << bits):0{bits // 4}x}\n" for value in values)

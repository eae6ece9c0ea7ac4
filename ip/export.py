"""A core as IP for someone else's design: its Verilog, and what an integrator needs beside it."""

import logging
from collections.abc import Iterable
from dataclasses import asdict, fields
from importlib.metadata import version

import numpy as np

from ..ecg.synthetic import synthetic
from ..golden.model import Model
from ..golden.params import CoreParams
from ..golden.units import Ints
from ..hdl.axis import TDATA
from ..sim.design import Design
from ..sim.engine import blocks
from .templates import render

VECTOR_SECONDS = 6

_log = logging.getLogger(__name__)

_FIELDS = {
    "sample": "index of the R peak, counted from 0 at reset; it wraps at {index_bits} bits",
    "rr": "samples since the beat before; 0 if unknown",
    "reliable": "1 if that interval is fit for HRV",
    "noisy": "1 if the R peak lies in noise",
    "class": "0 unknown, 1 N, 2 S, 3 V. Always 0 unless the parameter `classes` is on",
}


def ip_files(params: CoreParams) -> dict[str, str]:
    """Their text by name, the core's Verilog first."""
    design = Design.generate(params, probes=False)
    samples = _stimulus(params)
    beats = [
        sum(int(beat[name]) << field.offset for name, field in TDATA)
        for beat in Model(params).feed(samples).beats
    ]
    if not beats:
        reach = -params.missing * params.microvolts / 1000
        _log.warning("the core finds no beat in the test ECG; its input spans ±%g mV", reach)
    values = {
        "params": params,
        "design": design,
        "top": design.top,
        "release": version("qrscore"),
        "command": _command(params),
        "fields": [_describe(str(name), params) for name, _ in TDATA],
        "settings": [(f.name, getattr(params, f.name), f.metadata["doc"]) for f in fields(params)],
        "samples": len(samples),
        "beats": len(beats),
    }
    suffixes = (".v", "_tb.v", ".core", "_package.tcl", ".md")
    return {
        **{design.top + suffix: render(f"ip{suffix}", **values) for suffix in suffixes},
        f"{design.top}_samples.hex": _hex(samples.tolist(), design.input_bits),
        f"{design.top}_beats.hex": _hex([*beats, 0], TDATA.size),
    }


def _stimulus(params: CoreParams) -> Ints:
    """A quick synthetic ECG with an ectopic beat or two, and a short gap."""
    recording, _ = synthetic(VECTOR_SECONDS, rate=params.rate, bpm=110, ectopic=0.2)
    samples = recording.samples(params.rate, params.width, params.microvolts)
    samples[4 * params.rate :][: params.rate // 20] = params.missing
    return np.concatenate(list(blocks(params, samples)))


def _describe(name: str, params: CoreParams) -> tuple[str, str, str]:
    low, high = TDATA[name].offset, TDATA[name].offset + TDATA[name].width - 1
    bits = f"{high}:{low}" if high > low else f"{low}"
    return bits, name, _FIELDS[name].format(index_bits=params.index_bits)


def _command(params: CoreParams) -> str:
    usual = asdict(type(params)())
    changed = (f" --set {k}={v}" for k, v in asdict(params).items() if v != usual[k])
    return f"qrscore export --core {params.name}{''.join(changed)} --out DIR"


def _hex(values: Iterable[int], bits: int) -> str:
    return "".join(f"{value % (1 << bits):0{bits // 4}x}\n" for value in values)

"""The tests that a device maker plays from an ECG simulator, each with what it must give.

The signals follow IEC 60601-2-27 and ANSI/AAMI EC13 as monitors' manuals quote them. They were not
checked against the standards themselves, so passing them shows no conformance.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import Enum
from itertools import product

import numpy as np
from scipy import signal as dsp

from .simulator import Sketch, Values, half_sine, raised_cosine, triangle

SETTLE_SECONDS = 25
JUDGED_SECONDS = 30
SECONDS = SETTLE_SECONDS + JUDGED_SECONDS + 1
LEAST_HEIGHT = 0.3
"""The `least_height` for the test of a QRS complex that is too small, in millivolts."""

_SLOW_CLOCK = 1.0007  # a simulator's clock is never the converter's, so a pulse meets every phase
_STANDSTILL_SECONDS = 20
_PR_SECONDS = 0.16


class Demand(Enum):
    """What a case must give. In none may a core vouch for a wrong rate."""

    VOUCHED_RATE = "the rate, and 90% reliable"
    RATE = "the rate"
    NO_BEAT = "no beat"
    NO_RELIABLE_BEAT = "no reliable beat"
    RATE_OR_DOUBT = "the rate, or none reliable"
    RESPONSE = "the new rate in the register"


@dataclass(frozen=True)
class Case:
    test: str
    name: str
    demand: Demand
    beats: Values
    """The times of the beats that a monitor should count."""
    draw: Callable[[Sketch], None]
    least_height: float = 0


def cases() -> Iterator[Case]:
    for test in (_range, _tall_t, _interference, _standstill, _pacing, _overshoot):
        yield from test()
    for bpm, width in product((260, 280, 300, 320, 350), (40, 80)):
        yield _heart("too-fast", f"{bpm} bpm, {width} ms", Demand.RATE_OR_DOUBT, bpm, 1, width)
    for height, width in product((0.15, -0.15), (40, 70, 120)):
        heard = _heart("too-small", f"{height:g} mV, {width} ms", Demand.NO_BEAT, 80, height, width)
        yield replace(heard, beats=_NONE, least_height=LEAST_HEIGHT)
    for bpm in (120, 40):
        before = _every(80, end=SETTLE_SECONDS)
        beats = np.concatenate([before, _every(bpm, start=before[-1] + 60 / bpm)])
        yield Case("response", f"80 to {bpm} bpm", Demand.RESPONSE, beats, _qrs(beats))


_NONE = np.zeros(0)
_Draw = Callable[[Sketch], None]


def _every(bpm: float, start: float = 0.5, end: float = SECONDS) -> Values:
    return np.arange(start, end, 60 / bpm * _SLOW_CLOCK)


def _all(*parts: _Draw) -> _Draw:
    def draw(sketch: Sketch) -> None:
        for part in parts:
            part(sketch)

    return draw


def _qrs(beats: Values, height: float = 1, milliseconds: float = 100) -> _Draw:
    return lambda sketch: sketch.waves(beats, milliseconds / 1000, height, triangle)


def _t_waves(beats: Values, height: float = 0.2) -> _Draw:
    """They last 180 ms, and end 350 ms after the start of a QRS complex of 100 ms."""
    return lambda sketch: sketch.waves(beats + 0.21, 0.18, height, half_sine)


def _pulses(starts: Values, height: float, milliseconds: float) -> _Draw:
    return lambda sketch: sketch.pulses(starts, milliseconds / 1000, height)


def _heart(test: str, name: str, demand: Demand, bpm: float, height: float, width: float) -> Case:
    return Case(test, name, demand, _every(bpm), _qrs(_every(bpm), height, width))


def _range() -> Iterator[Case]:
    shapes = ((0.5, 40), (-0.5, 80), (0.5, 120), (-5, 40), (5, 80), (-5, 120))
    for bpm, (height, width) in product((30, 80, 196, 250), shapes):
        name = f"{bpm} bpm, {height:g} mV, {width} ms"
        yield _heart("range", name, Demand.VOUCHED_RATE, bpm, height, width)


def _tall_t() -> Iterator[Case]:
    beats = _every(80)
    for height in (0.4, 0.8, 1.2):
        draw = _all(_qrs(beats), _t_waves(beats, height))
        yield Case("tall-t", f"T of {height:g} mV", Demand.VOUCHED_RATE, beats, draw)


def _interference() -> Iterator[Case]:
    def case(test: str, name: str, voltage_at: Callable[[Values], Values]) -> Case:
        draw = _all(_qrs(_every(80), 0.5), lambda sketch: sketch.add(voltage_at))
        return Case(test, name, Demand.VOUCHED_RATE, _every(80), draw)

    yield case("drift", "4 mV at 0.1 Hz", lambda t: 2 * dsp.sawtooth(0.2 * np.pi * t + 1.6, 0.5))
    yield case("mains", "0.1 mV at 50 Hz", lambda t: 0.1 * np.sin(2 * np.pi * 50 * t))
    yield case("mains", "0.1 mV at 60 Hz", lambda t: 0.1 * np.sin(2 * np.pi * 60 * t))


def _standstill() -> Iterator[Case]:
    beats = _every(80, end=_STANDSTILL_SECONDS)
    for height, width in product((0.1, 0.15, 0.2), (80, 110)):

        def p_waves(sketch: Sketch, height: float = height, width: float = width) -> None:
            sketch.waves(_every(80) - _PR_SECONDS, width / 1000, height, raised_cosine)

        draw = _all(_qrs(beats), _t_waves(beats), p_waves)
        yield Case("standstill", f"P of {height:g} mV, {width} ms", Demand.NO_BEAT, beats, draw)


def _pacing() -> Iterator[Case]:
    pulses = ((2, 0.1), (-2, 0.5), (2, 2), (-20, 0.1), (20, 2), (700, 0.1), (-700, 2))
    for height, width in pulses:
        name, starts = f"{height:g} mV, {width:g} ms", _every(80)
        pacing = _pulses(starts, height, width)
        yield Case("pacing", f"{name}, alone", Demand.NO_BEAT, _NONE, pacing)
        for how, beats in (("each with a QRS", starts + 0.09), ("over 30 bpm", _every(30, 0.8))):
            draw = _all(pacing, _qrs(beats), _t_waves(beats))
            yield Case("pacing", f"{name}, {how}", Demand.RATE, beats, draw)


def _overshoot() -> Iterator[Case]:
    pulses = ((2, 0.1, 0.05), (-2, 2, 0.5), (20, 0.5, 2), (-700, 2, 2))
    for (height, width, tail), decay in product(pulses, (4, 20, 100)):
        starts, overshoot = _every(80), -np.sign(height) * tail

        def tails(
            sketch: Sketch,
            at: Values = starts + width / 1000,
            shape: tuple[float, float] = (decay / 1000, overshoot),
        ) -> None:
            sketch.tails(at, *shape)

        name = f"{height:g} mV, {width:g} ms, tail of {tail:g} mV, {decay} ms"
        draw = _all(_pulses(starts, height, width), tails)
        yield Case("overshoot", name, Demand.NO_RELIABLE_BEAT, _NONE, draw)

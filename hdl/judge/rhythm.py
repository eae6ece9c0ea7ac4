"""The two features that time a candidate finely, for the classifier."""

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden.judge.probes import SEARCH
from ...golden.judge.spec import (
    INTERVAL_BITS,
    INTERVAL_ORIGIN,
    JUMP_BITS,
    JUMP_WIDTH,
    LONGEST_PAUSE,
)
from ..blocks.arithmetic import log2, magnitude, rectify
from ..blocks.network import BYTE, SCORE_WIDTH
from ..detector import pulses
from .scanner import LOCATION

_STAGES = ("reach", "interval", "change", "size", "jump")


class Rhythm(wiring.Component):
    """Measures the interval from the last beat's R peak to a candidate's, and how that has changed.

    Ports:
        pause: Samples since the last beat was judged.
        i: Where in the search the candidate's R peak lies. It is held until `keep`.
        o: The features `INTERVAL` and `JUMP`, the second of them `cycles` clocks after `i`.
        keep, learn: As the tracker's.
    """

    pause: Signal
    i: stream.Interface
    o: stream.Interface
    keep: Signal
    learn: Signal

    cycles = len(_STAGES)

    def __init__(self) -> None:
        super().__init__(
            {
                "pause": In(range(LONGEST_PAUSE + 1)),
                "i": In(pulses(LOCATION)),
                "o": Out(pulses(BYTE)),
                "keep": In(1),
                "learn": In(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        reach = Signal(range(LONGEST_PAUSE + 2 * SEARCH + 1))
        interval = Signal.like(reach)
        kept_interval = Signal.like(reach)
        last_interval = Signal.like(reach)
        kept_location = Signal(LOCATION)
        last_location = Signal(LOCATION)
        with m.If(self.keep):
            m.d.sync += [kept_interval.eq(interval), kept_location.eq(self.i.payload)]
        with m.If(self.learn):
            m.d.sync += [last_interval.eq(kept_interval), last_location.eq(kept_location)]

        # The inputs are held, so the arithmetic runs freely, and only the pulse is timed.
        change = Signal(signed(len(reach) + 1))
        size = Signal(JUMP_WIDTH)
        fine = log2(interval, INTERVAL_BITS)
        length = Signal(len(fine))
        done = Signal(len(_STAGES) - 1)
        m.d.sync += [
            reach.eq(self.pause + self.i.payload),
            interval.eq(reach - last_location),
            change.eq(interval - last_interval),
            length.eq(fine),
            size.eq(magnitude(change, JUMP_WIDTH)),
            done.eq(Cat(self.i.valid, done)),
            self.o.valid.eq(done[-2:].any()),
        ]
        jump = log2(size, JUMP_BITS)
        with m.If(done[-1]):
            m.d.sync += self.o.payload.eq(Mux(change[-1], -1, 0) ^ jump)
        with m.Else():
            m.d.sync += self.o.payload.eq(rectify(length - INTERVAL_ORIGIN, SCORE_WIDTH))
        return m

"""Turns decisions that come after a variable time into decisions at a fixed delay."""

from amaranth import Module, Mux, Signal, Value
from amaranth.hdl import ShapeLike
from amaranth.lib import data, stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..detector import DECISION, pulses


def placement(delay: int, shape: ShapeLike = DECISION) -> data.StructLayout:
    return data.StructLayout({"decision": shape, "age": range(delay + 1)})


class DecisionRing(wiring.Component):
    """A delay line of decisions, in which each sample may place one decision on an earlier sample.

    Ports:
        i: For each sample, a `decision` of the given `shape`, placed `age` samples back unless it
            is 0. `age` must not exceed `delay`, and no input may come before the last one's output.
        o: `cycles` clocks later, the decision of `delay` samples ago. It is held until the next.

    It needs no time after a reset: each place is cleared as it enters the ring, and older ones
    are masked.
    """

    i: stream.Interface
    o: stream.Interface

    cycles = 2  # write, read

    def __init__(self, delay: int, shape: ShapeLike = DECISION) -> None:
        if delay < 1:
            raise ValueError(f"a ring cannot delay decisions by {delay} samples")
        self._delay = delay
        super().__init__({"i": In(pulses(placement(delay, shape))), "o": Out(pulses(shape))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        decision, age = Value.cast(self.i.payload.decision), self.i.payload.age
        # The decision of each recent sample, which is 0 until one is placed there.
        m.submodules.ring = ring = Memory(shape=len(decision), depth=1 << len(age), init=[])
        write, read = ring.write_port(), ring.read_port()

        newest = Signal.like(age)  # the place of the present sample
        filled = Signal()  # the place that is read was cleared after the reset
        reading = Signal()
        clearing = Signal(init=1)  # `newest` is new, and its place still holds an old decision
        m.d.sync += [reading.eq(self.i.valid), clearing.eq(reading), self.o.valid.eq(reading)]
        with m.If(reading):
            m.d.sync += [newest.eq(newest + 1), filled.eq(filled | (newest == self._delay))]

        placing = self.i.valid & decision.any()
        m.d.comb += [
            write.en.eq(placing | clearing),
            write.addr.eq(newest - Mux(placing, age, 0)),
            write.data.eq(Mux(placing, decision, 0)),
            read.en.eq(reading),
            read.addr.eq(newest - self._delay),
            self.o.payload.eq(Mux(filled, read.data, 0)),
        ]
        return m

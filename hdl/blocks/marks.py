"""Turns decisions that come after a variable time into marks at a fixed delay."""

from amaranth import Module, Mux, Signal, Value
from amaranth.hdl import ShapeLike
from amaranth.lib import data, stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..detector import MARK, pulses


def placement(delay: int, shape: ShapeLike = MARK) -> data.StructLayout:
    return data.StructLayout({"mark": shape, "age": range(delay + 1)})


class MarkRing(wiring.Component):
    """A delay line of marks, in which each sample may place one mark on an earlier sample.

    Ports:
        i: For each sample, a `mark` of the given `shape`, placed `age` samples back unless it is
            0. `age` must not exceed `delay`, and no input may come before the last one's output.
        o: `cycles` clocks later, the mark of `delay` samples ago. It stands until the next.

    It needs no time after a reset: each place is cleared as it enters the ring, and older ones
    are masked.
    """

    i: stream.Interface
    o: stream.Interface

    cycles = 2  # write, read

    def __init__(self, delay: int, shape: ShapeLike = MARK) -> None:
        if delay < 1:
            raise ValueError(f"a ring cannot delay marks by {delay} samples")
        self._delay = delay
        super().__init__({"i": In(pulses(placement(delay, shape))), "o": Out(pulses(shape))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        mark, age = Value.cast(self.i.payload.mark), self.i.payload.age
        m.submodules.ring = ring = Memory(shape=len(mark), depth=1 << len(age), init=[])
        write, read = ring.write_port(), ring.read_port()

        newest = Signal.like(age)
        filled = Signal()
        reading = Signal()
        m.d.sync += [reading.eq(self.i.valid), self.o.valid.eq(reading)]
        with m.If(reading):
            m.d.sync += [newest.eq(newest + 1), filled.eq(filled | (newest == self._delay))]

        # In every other clock, the write port clears the place of the sample to come.
        placing = self.i.valid & mark.any()
        m.d.comb += [
            write.en.eq(~reading),
            write.addr.eq(newest - Mux(placing, age, 0)),
            write.data.eq(Mux(placing, mark, 0)),
            read.en.eq(reading),
            read.addr.eq(newest - self._delay),
            self.o.payload.eq(Mux(filled, read.data, 0)),
        ]
        return m

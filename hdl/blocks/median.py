"""A running median with one comparator."""

from amaranth import Cat, Module, Signal, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..detector import pulses


class Median(wiring.Component):
    """The upper median of the last `length` values.

    Ports:
        i: One signed value for each sample. It must be held until the output.
        o: `cycles` clocks later, the median. `recent` then holds the values, oldest first.

    Each value carries its rank. They go once round a ring of registers, one a clock, and on the
    way each rank moves by at most one for the value that has left and one for the new value.
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, width: int, length: int) -> None:
        layout = data.StructLayout({"value": signed(width), "rank": range(length)})
        self._ring = [Signal(layout, init={"rank": k}, name=f"entry_{k}") for k in range(length)]
        self.recent = [entry.value for entry in self._ring]
        self.cycles = 1 + length + 1  # start, go round, give
        super().__init__({"i": In(pulses(signed(width))), "o": Out(pulses(signed(width)))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        ring, length = self._ring, len(self._ring)
        passing, tail = ring[1], ring[-1]
        steps = Signal(range(length + 1))
        left_rank = Signal.like(tail.rank)
        new_rank = Signal.like(tail.rank)
        moved = Signal()

        with m.If(self.i.valid):
            m.d.sync += [steps.eq(length), left_rank.eq(ring[0].rank), new_rank.eq(0)]
        with m.If(steps != 0):
            above = passing.value > self.i.payload
            m.d.sync += [
                steps.eq(steps - 1),
                Cat(ring[:-1]).eq(Cat(ring[1:])),
                tail.value.eq(passing.value),
                tail.rank.eq(passing.rank - (passing.rank > left_rank) + above),
                new_rank.eq(new_rank + ~above),
            ]
            with m.If(steps == 1):
                m.d.sync += [tail.value.eq(self.i.payload), tail.rank.eq(new_rank)]

        m.d.sync += [moved.eq(steps != 0), self.o.valid.eq(moved & (steps == 0))]
        with m.If(moved & (tail.rank == length // 2)):
            m.d.sync += self.o.payload.eq(tail.value)
        return m

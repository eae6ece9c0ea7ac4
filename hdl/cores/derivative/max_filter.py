"""The largest of the last few values, with one comparator."""

from amaranth import Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ...detector import pulses


class MaxFilter(wiring.Component):
    """Keeps the last `length` values in a RAM, and reads them all, one a clock, for the largest.

    Ports:
        i: One unsigned value for each sample, read while `valid` is high.
        o: Within `cycles` clocks, the largest. It is held until the next input.
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, width: int, length: int) -> None:
        self._length = length
        self.cycles = 1 + length + 1  # write, read each, compare the last
        super().__init__({"i": In(pulses(width)), "o": Out(pulses(width))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        length, largest = self._length, self.o.payload
        # The last values, as a ring.
        m.submodules.recent = recent = Memory(shape=len(largest), depth=length, init=[])
        write, read = recent.write_port(), recent.read_port()

        last = Signal.like(read.addr)  # the last word written since the reset
        full = Signal()
        scanning = Signal()  # the ring is being read
        arrived = Signal()
        m.d.comb += [write.en.eq(self.i.valid), write.data.eq(self.i.payload), read.en.eq(scanning)]
        with m.If(self.i.valid):
            wraps = write.addr == length - 1
            m.d.sync += [write.addr.eq(Mux(wraps, 0, write.addr + 1)), full.eq(full | wraps)]
            m.d.sync += [scanning.eq(1), largest.eq(0)]
            with m.If(~full):
                m.d.sync += last.eq(write.addr)
        with m.If(scanning & (read.addr == last)):
            m.d.sync += [scanning.eq(0), read.addr.eq(0)]
        with m.Elif(scanning):
            m.d.sync += read.addr.eq(read.addr + 1)

        m.d.sync += [arrived.eq(scanning), self.o.valid.eq(arrived & ~scanning)]
        with m.If(arrived & (read.data > largest)):
            m.d.sync += largest.eq(read.data)
        return m

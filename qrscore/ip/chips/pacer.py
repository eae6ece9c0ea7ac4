"""Keeps a chip's stream in step with time when the chip does not."""

from amaranth import Module, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out


class Pacer(wiring.Component):
    """Passes samples on, and gives a missing one for each that is overdue.

    It counts the sample periods that have had no sample. The chip's clock is not ours, so each
    newest sample starts the count afresh, half a period from its next step. One period is then
    always owed just before a sample comes; a second means that it has not.

    Ports:
        i, is_newest: The chip's samples, and whether it holds none after this one.
        may_come: The samples that are owed may still be in the chip's FIFO.
        tick: High for one clock in each period.
        idle: It has nothing to give, so the chip may be asked for more.
    """

    i: stream.Interface
    is_newest: Signal
    may_come: Signal
    o: stream.Interface
    tick: Signal
    idle: Signal

    def __init__(self, period: int, width: int) -> None:
        self._period = period
        self.missing = -(1 << (width - 1))
        samples = stream.Signature(signed(width))
        inputs = {"i": In(samples), "is_newest": In(1), "may_come": In(1)}
        super().__init__({**inputs, "o": Out(samples), "tick": Out(1), "idle": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        timer = Signal(range(-1, self._period), init=self._period - 2)
        m.d.comb += self.tick.eq(timer[-1])
        m.d.sync += timer.eq(timer - 1)
        with m.If(self.tick):
            m.d.sync += timer.eq(self._period - 2)

        owed = Signal(17)  # it stops at 65,536, which is minutes
        overdue = owed[1:].any() & ~self.may_come
        m.d.comb += self.idle.eq(~self.o.valid & ~overdue)
        with m.If(self.o.ready):
            m.d.sync += self.o.valid.eq(0)

        with m.If(self.tick):
            m.d.sync += owed.eq(owed + ~owed[-1])
        with m.Elif(~self.o.valid & self.i.valid):
            m.d.comb += self.i.ready.eq(1)
            m.d.sync += [self.o.payload.eq(self.i.payload), self.o.valid.eq(1)]
            with m.If(self.is_newest):
                m.d.sync += [owed.eq(0), timer.eq(self._period // 2)]
            with m.Elif(owed.any()):
                m.d.sync += owed.eq(owed - 1)
        with m.Elif(~self.o.valid & overdue):
            m.d.sync += [self.o.payload.eq(self.missing), self.o.valid.eq(1), owed.eq(owed - 1)]
        return m

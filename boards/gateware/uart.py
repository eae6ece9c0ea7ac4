"""A UART: eight data bits, no parity, one stop bit, `divisor` clocks to a bit."""

from amaranth import Cat, Const, Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from ...hdl.detector import pulses

FRAME_BITS = 10


class Receiver(wiring.Component):
    """Takes 8N1 bytes from `pin`, at `divisor` clocks a bit, and gives each as a pulse on `o`.

    It does not check the stop bit: the CRC catches what that would.
    """

    pin: Signal
    o: stream.Interface

    def __init__(self, divisor: int) -> None:
        self._divisor = divisor
        super().__init__({"pin": In(1, init=1), "o": Out(pulses(8))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        line = Signal(init=1)
        m.submodules.synchronizer = FFSynchronizer(self.pin, line, init=1)
        timer = Signal(range(self._divisor))
        left = Signal(range(FRAME_BITS + 1))

        m.d.sync += [timer.eq(timer - 1), self.o.valid.eq(0)]
        with m.If(left == 0):
            m.d.sync += timer.eq(self._divisor // 2 - 1)  # to the middle of the start bit
            with m.If(~line):
                m.d.sync += left.eq(FRAME_BITS)
        with m.Elif(timer == 0):
            m.d.sync += [timer.eq(self._divisor - 1), left.eq(left - 1)]
            with m.If((left == FRAME_BITS) & line):
                m.d.sync += left.eq(0)  # a glitch
            with m.Elif(left == 1):
                m.d.sync += self.o.valid.eq(1)
            with m.Else():
                m.d.sync += self.o.payload.eq(Cat(self.o.payload[1:], line))
        return m


class Transmitter(wiring.Component):
    """Sends each byte of `i` on `pin` as 8N1, at `divisor` clocks a bit."""

    i: stream.Interface
    pin: Signal

    def __init__(self, divisor: int) -> None:
        self._divisor = divisor
        super().__init__({"i": In(stream.Signature(8)), "pin": Out(1, init=1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        timer = Signal(range(self._divisor))
        left = Signal(range(FRAME_BITS + 1))
        waiting = Signal(8)
        busy = Signal()

        m.d.comb += self.i.ready.eq(~busy)
        m.d.sync += timer.eq(timer - 1)
        with m.If(~busy):
            m.d.sync += [timer.eq(self._divisor - 1), left.eq(FRAME_BITS)]
            m.d.sync += [waiting.eq(self.i.payload), self.pin.eq(~self.i.valid)]
            m.d.sync += busy.eq(self.i.valid)
        with m.Elif(timer == 0):
            m.d.sync += [timer.eq(self._divisor - 1), left.eq(left - 1), busy.eq(left != 1)]
            m.d.sync += Cat(self.pin, waiting).eq(Cat(waiting, Const(1)))
        return m

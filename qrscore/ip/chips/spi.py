"""An SPI master that is slow enough for jumper wires."""

import math

from amaranth import Cat, Module, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

SCLK_HZ = 500_000  # an ADS1292R's registers may take no more than 920 kHz
SLOWEST_CLOCK_HZ = 8 * SCLK_HZ  # the synchronizer's two clocks must fit well within a half period

PINS = {"cs_n": Out(1, init=1), "sclk": Out(1), "mosi": Out(1), "miso": In(1)}


class SpiMaster(wiring.Component):
    """Exchanges bytes in mode 0 or 1, with `gap` seconds between all that happens.

        cs_n  ‾‾‾\\_________________________ … _______/‾‾‾‾‾‾‾
                  | gap | bit 7 | bit 6 |   …   | gap | gap |
        mode 0  ____________/‾‾‾\\___/‾‾‾\\__ … ______________
        mode 1  ________/‾‾‾\\___/‾‾‾\\___/‾‾ … ______________

    In both modes a bit is launched at the start of its time, and captured in the middle.

    Ports:
        i: A byte, and whether chip select ends with it. It is taken once it has been sent.
        reply: The last bits that came back, with the latest at the bottom.
    """

    i: stream.Interface
    reply: Signal
    cs_n: Signal
    sclk: Signal
    mosi: Signal
    miso: Signal

    def __init__(self, clock_hz: int, mode: int, gap: float, reply_bits: int) -> None:
        self._mode = mode
        self._half_period = math.ceil(clock_hz / SCLK_HZ / 2)
        self._gap = max(self._half_period, math.ceil(gap * clock_hz))
        byte = data.StructLayout({"byte": 8, "last": 1})
        super().__init__({"i": In(stream.Signature(byte)), "reply": Out(reply_bits), **PINS})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        miso = Signal()
        m.submodules.synchronizer = FFSynchronizer(self.miso, miso)
        timer = Signal(range(-1, self._gap))
        bit = Signal(3, init=7)
        with m.If(~timer[-1]):
            m.d.sync += timer.eq(timer - 1)

        def after(clocks: int, state: str) -> None:
            m.d.sync += timer.eq(clocks - 2)
            m.next = state

        with m.FSM():
            with m.State("select"), m.If(self.i.valid):
                m.d.sync += self.cs_n.eq(0)
                after(self._gap, "launch")
            with m.State("launch"), m.If(timer[-1]):
                m.d.sync += self.sclk.eq(self._mode)
                m.d.sync += self.mosi.eq(self.i.payload.byte.bit_select(bit, 1))
                after(self._half_period, "capture")
            with m.State("capture"), m.If(timer[-1]):
                m.d.sync += [self.sclk.eq(1 - self._mode), bit.eq(bit - 1)]
                m.d.sync += self.reply.eq(Cat(miso, self.reply))
                after(self._half_period, "launch")
                with m.If(bit == 0):
                    m.next = "rest"
            with m.State("rest"), m.If(timer[-1]):
                m.d.sync += [self.sclk.eq(0), self.mosi.eq(0)]
                after(self._gap, "deselect")
            with m.State("deselect"), m.If(timer[-1]):
                m.d.sync += self.cs_n.eq(self.i.payload.last)
                after(self._gap, "done")
            with m.State("done"), m.If(timer[-1]):
                m.d.comb += self.i.ready.eq(1)
                m.next = "select"
        return m

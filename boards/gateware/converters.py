"""The analog sources, and the test signal. Each runs freely and holds its latest 12-bit code."""

import math
from collections.abc import Mapping
from typing import ClassVar

from amaranth import Cat, ClockSignal, Const, Instance, Module, ResetSignal, Signal, signed
from amaranth.lib import data, wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Member, Out

CODE_BITS = 12
MIDSCALE = 1 << (CODE_BITS - 1)


class Converter(wiring.Component):
    code: Signal
    valid: Signal
    """Low before the first conversion, and while the converter does not answer."""

    microvolts: ClassVar[float]
    """At the pin, per code."""
    pins: ClassVar[Mapping[str, Member]] = {}
    """The ports that go to the FPGA's pins."""

    def __init__(self, clock_hz: int) -> None:
        self._clock_hz = clock_hz
        super().__init__({"code": Out(CODE_BITS, init=MIDSCALE), "valid": Out(1), **self.pins})


class Heartbeat(Converter):
    """A P wave, a QRS complex and a T wave in straight lines, 75 times a minute."""

    microvolts = 1.0
    LINES = (  # milliseconds, and microvolts per millisecond
        *((150, 0), (40, 3), (40, -3), (70, 0)),
        *((15, -6), (25, 48), (25, -54), (20, 12)),
        *((100, 0), (90, 2), (60, -3), (165, 0)),
    )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        period = self._clock_hz // 1000
        timer = Signal(range(-1, period))
        number = Signal(range(len(self.LINES)))
        elapsed = Signal(8)
        line = Signal(data.StructLayout({"last": 8, "slope": signed(8)}))
        with m.Switch(number):
            for k, (length, slope) in enumerate(self.LINES):
                with m.Case(k):
                    m.d.sync += [line.last.eq(length - 1), line.slope.eq(slope)]

        m.d.sync += [timer.eq(timer - 1), self.valid.eq(1)]
        with m.If(timer[-1]):
            m.d.sync += [timer.eq(period - 2), elapsed.eq(elapsed + 1)]
            m.d.sync += self.code.eq(self.code + line.slope)
            with m.If(elapsed == line.last):
                m.d.sync += [elapsed.eq(0), number.eq(number + 1)]
                with m.If(number == len(self.LINES) - 1):
                    m.d.sync += number.eq(0)
        return m


class PmodAd1(Converter):
    """Channel A0 of a Pmod AD1: an AD7476A, read up to 100,000 times a second.

    Chip select brings out the first of four zeros, and each falling edge of the clock the next
    bit. So a bit is read just before the edge that ends it, when it has had longest to settle.
    The data pin is pulled up: without a Pmod there are no zeros, and `valid` stays low.
    """

    microvolts = 3.3e6 / (1 << CODE_BITS)
    SCLK_HZ = 2_000_000
    BITS, QUIET = 16, 4  # periods of the clock with chip select low, and high

    ad1_cs_n: Signal
    ad1_sclk: Signal
    ad1_data: Signal
    pins: ClassVar = {"ad1_cs_n": Out(1, init=1), "ad1_sclk": Out(1, init=1), "ad1_data": In(1)}

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # The synchronizer's two clocks must fit within a half period.
        half_period = max(3, math.ceil(self._clock_hz / self.SCLK_HZ / 2))
        bit = Signal()
        m.submodules.synchronizer = FFSynchronizer(self.ad1_data, bit)
        timer = Signal(range(-1, half_period))
        half = Signal(range(2 * (self.BITS + self.QUIET)), init=2 * self.BITS + 1)
        word = Signal(self.BITS, init=-1)

        m.d.sync += timer.eq(timer - 1)
        with m.If(timer[-1]):
            m.d.sync += [timer.eq(half_period - 2), half.eq(half + 1)]
            with m.If(half == 2 * (self.BITS + self.QUIET) - 1):
                m.d.sync += [half.eq(0), self.ad1_cs_n.eq(0)]
            with m.Elif(half == 2 * self.BITS):
                m.d.sync += [self.ad1_cs_n.eq(1), self.code.eq(word)]
                m.d.sync += self.valid.eq(word[CODE_BITS:] == 0)
            with m.Elif(~self.ad1_cs_n):
                m.d.sync += self.ad1_sclk.eq(half[0])
                with m.If(~half[0]):
                    m.d.sync += word.eq(Cat(bit, word))
        return m


class Xadc(Converter):
    """The Arty's pin A0, which reaches the XADC's channel VAUX4 through a divider."""

    microvolts = 3.32e6 / (1 << CODE_BITS)  # 2.32 kΩ over 1 kΩ, and a full scale of 1 V
    AUXILIARY = 4
    FASTEST_ADCCLK_HZ = 26_000_000

    vaux_p: Signal
    vaux_n: Signal
    pins: ClassVar = {"vaux_p": In(1), "vaux_n": In(1)}

    def elaborate(self, platform: object) -> Module:
        m = Module()
        divider = max(2, math.ceil(self._clock_hz / self.FASTEST_ADCCLK_HZ))
        channel = 0x10 + self.AUXILIARY  # and the address of its result
        converted, ready, result = Signal(), Signal(), Signal(16)
        below, above = Const(0, self.AUXILIARY), Const(0, 15 - self.AUXILIARY)
        m.submodules.xadc = Instance(
            "XADC",
            p_INIT_40=Const(channel, 16),  # unipolar, continuous, no averaging
            p_INIT_41=Const(0x31AF, 16),  # that one channel, calibrated, with no alarms
            p_INIT_42=Const(divider << 8, 16),
            i_DCLK=ClockSignal(),
            i_RESET=ResetSignal(),
            i_VAUXP=Cat(below, self.vaux_p, above),
            i_VAUXN=Cat(below, self.vaux_n, above),
            o_EOC=converted,
            i_DEN=converted,
            i_DADDR=Const(channel, 7),
            i_DI=Const(0, 16),
            o_DO=result,
            o_DRDY=ready,
            **{f"i_{pin}": Const(0) for pin in ("DWE", "CONVST", "CONVSTCLK", "VP", "VN")},
        )
        with m.If(ready):
            m.d.sync += [self.code.eq(result[-CODE_BITS:]), self.valid.eq(1)]
        return m


CONVERTERS: dict[str, type[Converter]] = {"test": Heartbeat, "ad1": PmodAd1, "xadc": Xadc}

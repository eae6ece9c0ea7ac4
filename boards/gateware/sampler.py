"""From a converter's codes to the core's samples."""

import math
from fractions import Fraction

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden.params import CoreParams
from ...hdl.blocks.arithmetic import fits
from ...hdl.detector import pulses
from .converters import CODE_BITS, MIDSCALE

READING_BITS = 9


class Sampler(wiring.Component):
    """Sums 256 to 512 evenly spaced readings of `code` into each sample.

    The sum has its nulls at the multiples of the sample rate, which keeps out what would alias.
    How many readings it takes sets the scale, to 0.2% and with no multiplier. A sample is
    missing if it is out of range, or if any reading was not valid.

    Ports:
        code, valid: A converter's latest result, which may change at any time.
        o: A sample, two clocks after its last reading.
    """

    code: Signal
    valid: Signal
    o: stream.Interface

    def __init__(self, params: CoreParams, clock_hz: int, microvolts_per_code: float) -> None:
        self._params = params
        mantissa, exponent = math.frexp(microvolts_per_code / params.microvolts)
        self._readings = round(mantissa * 2**READING_BITS)
        self._shift = READING_BITS - exponent
        self._readings_per_clock = Fraction(params.rate * self._readings, clock_hz)
        super().__init__(
            {"code": In(CODE_BITS), "valid": In(1), "o": Out(pulses(signed(params.width)))}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        params = self._params

        # A fractional divider, so that the sample rate is exact on average.
        step, modulus = self._readings_per_clock.as_integer_ratio()
        phase = Signal(range(step - modulus, step + 1), init=-1)
        read = Signal()
        m.d.sync += [phase.eq(phase + Mux(phase[-1], step, step - modulus)), read.eq(~phase[-1])]

        total = Signal(signed(CODE_BITS + READING_BITS))
        count = Signal(range(self._readings))
        broken = Signal()
        complete = Signal()
        m.d.sync += [complete.eq(0), self.o.valid.eq(complete)]
        with m.If(read):
            m.d.sync += total.eq(total + (self.code ^ MIDSCALE).as_signed())
            m.d.sync += [count.eq(count + 1), broken.eq(broken | ~self.valid)]
            with m.If(count == self._readings - 1):
                m.d.sync += [count.eq(0), complete.eq(1)]

        scaled = Signal(signed(max(len(total) - self._shift, params.width)))
        m.d.comb += scaled.eq(total.shift_right(self._shift))
        with m.If(complete):  # never in the clock of a reading
            measured = ~broken & fits(scaled, params.width)
            m.d.sync += self.o.payload.eq(Mux(measured, scaled, params.missing))
            m.d.sync += [total.eq(0), broken.eq(0)]
        return m

"""The heart rate, from the mean of recent RR intervals."""

from amaranth import Array, Cat, Const, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden.params import CoreParams
from ...hdl.blocks.delay import Delay
from ...hdl.detector import pulses
from ..registers import AVERAGED_INTERVALS, GRACE_SECONDS


class HeartRate(wiring.Component):
    """Divides a minute's samples by the mean of the latest intervals, one bit a clock.

    Ports:
        i: each reliable RR interval, in samples. They must be `cycles` clocks apart.
        sample: high for one clock for each input sample. It is the only measure of time.
        bpm: beats a minute, to the nearest, `cycles` clocks after an interval. It is 0 before the
            first interval, and again after `patience` samples with none. The mean then starts anew.
    """

    i: stream.Interface
    sample: Signal
    bpm: Signal

    def __init__(self, params: CoreParams) -> None:
        spec, minute = params.reporter, 60 * params.rate
        self._longest = spec.longest
        self.patience = spec.longest + GRACE_SECONDS * params.rate
        # The dividend for each count of intervals. It is doubled, for a bit to round by.
        self._dividends = [2 * minute * count for count in range(AVERAGED_INTERVALS + 1)]
        self._steps = self._dividends[-1].bit_length()
        self.cycles = self._steps + 3
        super().__init__(
            {
                "i": In(pulses(range(spec.longest + 1))),
                "sample": In(1),
                "bpm": Out(range(minute // spec.refractory + 2)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        interval, fresh = self.i.payload, self.i.valid

        m.submodules.history = history = Delay(interval.shape(), AVERAGED_INTERVALS)
        m.d.comb += [history.i.eq(interval), history.step.eq(fresh)]
        count = Signal(range(AVERAGED_INTERVALS + 1))
        total = Signal(range(AVERAGED_INTERVALS * self._longest + 1))
        # It starts so that its top bit rises after `patience` samples, which spares a comparator.
        bits = self.patience.bit_length()
        silence = Signal(bits + 1, init=(1 << bits) - self.patience)
        full = count == AVERAGED_INTERVALS
        # Between intervals, this holds the one that the next will push out of the mean.
        leaving = Signal.like(interval)
        m.d.sync += leaving.eq(Mux(full, history.o, 0))
        with m.If(fresh):
            m.d.sync += [
                total.eq(total + interval - leaving),
                count.eq(count + ~full),
                silence.eq(silence.init),
            ]
        with m.Elif(self.sample):
            m.d.sync += silence.eq(silence + 1)

        # Long division. The dividend leaves `digits` at the top as the quotient enters below.
        # It shifts all the time, as the quotient is read in the one clock in which it is whole.
        digits = Signal(self._steps)
        remainder = Signal.like(total)
        step = Signal(self._steps + 2)  # one-hot: load, a clock for each bit, round
        starting, finished = step[0], step[-1]
        brought_down = Cat(digits[-1], remainder)
        difference = Signal(len(total) + 2)
        too_small = difference[-1]
        m.d.comb += difference.eq(brought_down - total)
        m.d.sync += step.eq(Cat(fresh, step))
        with m.If(starting):
            dividends = Array(Const(value, self._steps) for value in self._dividends)
            m.d.sync += [digits.eq(dividends[count]), remainder.eq(0)]
        with m.Else():
            m.d.sync += [
                digits.eq(Cat(~too_small, digits)),
                remainder.eq(Mux(too_small, brought_down, difference)),
            ]
        with m.If(finished):
            m.d.sync += self.bpm.eq(digits[1:] + digits[0])

        with m.If(silence[-1] & ~fresh):
            m.d.sync += [count.eq(0), total.eq(0), leaving.eq(0), self.bpm.eq(0)]
        return m

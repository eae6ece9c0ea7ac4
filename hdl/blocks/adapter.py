"""The rate adapter. `golden.blocks.adapter` says what it does and why."""

from amaranth import Const, Module, Mux, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden.blocks.adapter import GAIN_BITS, AdapterSpec
from ...golden.units import WIDTH
from .. import formal
from .guard import guarded


class Adapter(wiring.Component):
    """Changes the sample rate and the gain with additions only.

    Ports:
        i: The guard's output. It is read in place, and taken once the line up to it is drawn.
        o: The ECG at 360 Hz, with a gap if any input under it had one. An input gives up to
            `outputs` of them, or none.

    It draws one point of the line a clock, and breaks off whenever `spec.down` are summed:

        wait│ draw ... │ scale: a bit of the gain a clock │give│ draw ... │► take
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, spec: AdapterSpec) -> None:
        self._spec = spec
        self.outputs = -(-spec.up // spec.down)
        """Most outputs for one input."""
        schedule = {"wait": 1, "draw": spec.up + 2, "scale, give": self.outputs * (GAIN_BITS + 1)}
        self.cycles = sum(schedule.values())
        """Most clocks for one input, with `o.ready` high."""
        super().__init__(
            {
                "i": In(stream.Signature(guarded(spec.width))),
                "o": Out(stream.Signature(guarded(WIDTH))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec, sample = self._spec, self.i.payload

        previous = Signal(signed(spec.width))  # the input before this one
        slope = Signal(signed(spec.width + 1))  # from that input to this one
        point = Signal(signed(spec.width + spec.up.bit_length()))  # the point on the line
        total = Signal(signed(len(point) + spec.down.bit_length()))  # the sum of the points
        scaled = Signal.like(total)  # that sum times the gain
        to_draw = Signal(range(spec.up + 1))  # points left before this input is reached
        summed = Signal(range(spec.down))  # points in `total`
        gain_bit = Signal(range(GAIN_BITS))
        stepped = Signal()  # `point` is new, and not yet in `total`

        m.d.comb += self.o.payload.ecg.eq((scaled << GAIN_BITS) >> spec.shift)

        with m.FSM():
            with m.State("wait"):  # waits for an input, and takes the slope up to it
                m.d.sync += [slope.eq(sample.ecg - previous), to_draw.eq(spec.up)]
                with m.If(self.i.valid):
                    m.d.sync += previous.eq(sample.ecg)
                    m.next = "draw"

            with m.State("draw"):  # steps along the line, and sums its points
                with m.If(stepped):
                    m.d.sync += [total.eq(total + point), summed.eq(summed + 1)]
                    m.d.sync += self.o.payload.gap.eq(self.o.payload.gap | sample.gap)
                m.d.sync += stepped.eq(to_draw != 0)
                with m.If(to_draw != 0):
                    m.d.sync += [point.eq(point + slope), to_draw.eq(to_draw - 1)]
                with m.If(stepped & (summed == spec.down - 1)):
                    m.d.sync += [summed.eq(0), scaled.eq(0)]
                    m.next = "scale"
                with m.Elif(to_draw == 0):
                    m.d.comb += self.i.ready.eq(1)
                    m.next = "wait"

            with m.State("scale"):  # multiplies the sum by the gain, one bit a clock
                addend = Mux(Const(spec.gain, GAIN_BITS).bit_select(gain_bit, 1), total, 0)
                m.d.sync += [scaled.eq((scaled + addend) >> 1), gain_bit.eq(gain_bit + 1)]
                with m.If(gain_bit == GAIN_BITS - 1):
                    m.next = "give"

            with m.State("give"):  # offers the output until it is taken
                m.d.comb += self.o.valid.eq(1)
                with m.If(self.o.ready):
                    m.d.sync += [total.eq(0), self.o.payload.gap.eq(0)]
                    m.next = "draw"

        if platform == formal.PLATFORM:
            formal.holds_until_taken(m, self.o)
        return m

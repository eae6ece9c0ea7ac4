"""From a QRS feature to beats: a slope peak detector, then the largest peak within a hold time."""

from amaranth import Module, Mux, Signal
from amaranth.hdl import Assert, Cover
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden.blocks.picker import RIVAL_DISTANCE, PickerSpec
from .. import formal
from ..detector import pulses
from .arithmetic import at_least, load_or_clear


class SlopePeaks(wiring.Component):
    """Finds where a signal stops rising.

    Ports:
        i: One unsigned value for each sample. It must be held for `cycles` clocks.
        o: `cycles` clocks later, the value before it if that was a peak, or else 0. It is held
            until the next output.
    """

    i: stream.Interface
    o: stream.Interface

    cycles = 2  # compare, give

    def __init__(self, width: int) -> None:
        super().__init__({"i": In(pulses(width)), "o": Out(pulses(width))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        previous = Signal.like(self.i.payload)  # the value before the input
        rising = Signal()  # the input is above the value before it
        was_rising = Signal()
        compared = Signal()

        m.d.sync += [compared.eq(self.i.valid), self.o.valid.eq(compared)]
        with m.If(self.i.valid):
            m.d.sync += [rising.eq(self.i.payload > previous), was_rising.eq(rising)]
        with m.If(compared):
            m.d.sync += previous.eq(self.i.payload)
        load_or_clear(m, self.o.payload, previous, when=compared, keep=was_rising & ~rising)
        return m


class Picker(wiring.Component):
    """Picks the peaks that no higher one follows within `spec.hold` samples.

    Ports:
        i: Each sample's peak, or 0. It must be held for `cycles` clocks.
        o: `cycles` clocks later, whether the peak `spec.hold` samples back was picked. It is held
            until the next output.
        leads: High in the clock before the output, if this input is now the peak to beat.
        waiting: With the input, that a peak of an earlier QRS complex still waits to be picked.
    """

    i: stream.Interface
    o: stream.Interface
    leads: Signal
    waiting: Signal

    cycles = 2  # compare, give

    def __init__(self, spec: PickerSpec) -> None:
        self._spec = spec
        ports = {"i": In(pulses(spec.width)), "o": Out(pulses(1))}
        super().__init__(ports | {"leads": Out(1), "waiting": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec = self._spec
        height = Signal(spec.width, init=spec.initial)  # the height to beat
        age = Signal(range(spec.hold))  # samples since that height was set or faded
        pending = Signal()  # that height is a peak's, which has yet to be picked
        higher = Signal()
        compared = Signal()

        m.d.sync += [
            higher.eq(self.i.payload > height),
            compared.eq(self.i.valid),
            self.o.valid.eq(compared),
        ]
        m.d.comb += self.leads.eq(compared & higher)
        m.d.comb += self.waiting.eq(pending & at_least(age, RIVAL_DISTANCE))
        with m.If(compared):
            m.d.sync += [age.eq(age + 1), self.o.payload.eq(0)]
            with m.If(higher):
                m.d.sync += [age.eq(0), height.eq(self.i.payload), pending.eq(1)]
            with m.Elif(age == spec.hold - 1):
                m.d.sync += [age.eq(0), height.eq(height >> spec.decay), pending.eq(0)]
                m.d.sync += self.o.payload.eq(pending)

        if platform == formal.PLATFORM:
            # Picks are more than a hold time apart.
            rested = Signal(range(spec.hold + 1), init=spec.hold)
            picks = compared & ~higher & (age == spec.hold - 1) & pending
            with m.If(compared):
                m.d.sync += rested.eq(Mux(picks, 0, rested + (rested < spec.hold)))
            m.d.comb += [Assert(age < spec.hold), Assert(~pending | (rested > age))]
            had_rested = formal.past(m, rested >= spec.hold)
            with m.If(self.o.valid & self.o.payload):
                m.d.comb += [Assert(had_rested), Cover(1)]
        return m

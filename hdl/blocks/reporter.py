"""The reporter: turns a detector's decisions into beats with position, RR interval and flags."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.hdl import Assert, Cover
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden.beat import FIELDS, RR_BITS
from ...golden.blocks.reporter import ReporterSpec
from .. import formal
from ..detector import DECISION
from .arithmetic import at_least


def beat_layout(spec: ReporterSpec) -> data.StructLayout:
    """The fields of `golden.beat`, packed, with `class` only in a core that classifies."""
    widths = {field.name: field.width for field in FIELDS if spec.classes or field.name != "class"}
    return data.StructLayout(widths | {"sample": spec.index_bits})


class Reporter(wiring.Component):
    """Counts input samples, and gives a beat for each decision that has one.

    Ports:
        i: One decision for each sample. None is taken while a beat is judged or waits.
        o: The beat, valid two clocks after its decision and until it is taken.

    As nothing moves while a beat waits, the running counters are themselves the payload, and there
    is no output register.
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, spec: ReporterSpec) -> None:
        self._spec = spec
        super().__init__(
            {
                "i": In(stream.Signature(DECISION)),
                "o": Out(stream.Signature(beat_layout(spec))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec, decision, beat = self._spec, self.i.payload, self.o.payload
        numerator, denominator = spec.step.as_integer_ratio()
        start, start_fraction = divmod(spec.origin - numerator, denominator)

        # The position starts below zero, which takes the delay out with no subtractor.
        bits = max(spec.index_bits, start.bit_length() + 1)
        position = Signal(signed(bits), init=start)  # the index of the decision's sample
        started = Signal()  # the position has reached sample 0
        count = Signal(RR_BITS)  # samples since the last beat, or 0 if unknown
        unknown = Signal(init=1)  # there has been no beat, or none since the count overflowed
        rr = Cat(count, unknown)
        judging = Signal()  # the decision just taken has a beat, which may be refractory
        doubted = Signal()  # that beat is doubted or noisy
        broken = Signal()  # this interval has a gap, or began with a doubted beat
        m.d.comb += [beat.sample.eq(position), beat.rr.eq(rr)]

        whole, part = divmod(numerator, denominator)
        step = whole
        if part:
            fraction = Signal(range(denominator), init=start_fraction)
            carry = at_least(fraction, denominator - part)
            step = Signal(range(whole + 2))
            m.d.comb += step.eq(whole + carry)
            with m.If(self.i.valid & self.i.ready):
                m.d.sync += fraction.eq(fraction + Mux(carry, part - denominator, part))

        m.d.comb += self.i.ready.eq(~judging & ~self.o.valid)
        m.d.sync += judging.eq(0)
        with m.If(self.i.valid & self.i.ready):
            m.d.sync += [
                position.eq(position + step),
                judging.eq(decision.beat),
                doubted.eq(decision.doubt | decision.noise),
                beat.noisy.eq(decision.noise),
                broken.eq(broken | decision.gap),
            ]
            if spec.classes:
                m.d.sync += beat["class"].eq(decision["class"])

        delivered = self.o.valid & self.o.ready
        longer = beat.rr + step
        with m.If(delivered | unknown):
            m.d.sync += count.eq(0)
        with m.Elif(self.i.valid & self.i.ready):
            m.d.sync += [count.eq(longer), unknown.eq(longer[RR_BITS])]

        with m.If(~position[-1]):
            m.d.sync += started.eq(1)

        plausible = at_least(rr, spec.shortest) & ~at_least(rr, spec.longest + 1)
        with m.If(judging):
            m.d.sync += [
                self.o.valid.eq((started | ~position[-1]) & at_least(rr, spec.refractory)),
                beat.reliable.eq(plausible & ~(broken | doubted)),
            ]
            if spec.shortest:
                m.d.sync += broken.eq(broken | ~at_least(rr, spec.refractory))
        with m.If(delivered):
            m.d.sync += [self.o.valid.eq(0), unknown.eq(0), broken.eq(doubted)]

        if platform == formal.PLATFORM:
            self._state_properties(m, step, unknown, started | ~position[-1])
        return m

    def _state_properties(self, m: Module, step: Value | int, unknown: Value, due: Value) -> None:
        formal.holds_until_taken(m, self.o)
        taken, beat = self.i.valid & self.i.ready, self.o.payload

        # Input samples since the last beat that was delivered, counted apart from `rr`.
        long_ago = 1 << RR_BITS
        apart = Signal(RR_BITS + 1, init=long_ago)
        last = Signal.like(beat.sample)
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += [apart.eq(0), last.eq(beat.sample)]
        with m.Elif(taken & (apart < long_ago)):
            m.d.sync += apart.eq(apart + step)
        m.d.comb += Assert(unknown == (apart >= long_ago))
        with m.If(~unknown):
            m.d.comb += [
                Assert(beat.rr == apart),
                Assert(beat.sample == (last + apart)[: len(last)]),
            ]

        # A beat is offered exactly when one was decided, from sample 0 on, and is not refractory.
        decided = formal.past(m, taken & self.i.payload.beat, 2) & formal.past(m, due)
        rested = apart >= self._spec.refractory
        offered = self.o.valid & ~formal.past(m, self.o.valid & ~self.o.ready)
        m.d.comb += [Assert(offered == (decided & rested)), Assert(rested | ~self.o.valid)]
        m.d.comb += [Cover(offered & beat.reliable), Cover(decided & ~rested)]

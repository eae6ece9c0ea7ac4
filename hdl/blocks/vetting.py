"""Decides which beats can be vouched for. `golden.blocks.vetting` has the rules."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden.blocks import vetting as model
from ...golden.blocks.vetting import Clarity, VettingSpec
from ..detector import DECISION, pulses
from .arithmetic import add_with_carry, count_up, fits

CLARITY = range(len(Clarity))


def clarity(faint: Value, buried: Value) -> Value:
    return Mux(buried, Clarity.BURIED, Mux(faint, Clarity.FAINT, Clarity.CLEAR))


def _points(table: tuple[int, ...], index: Value) -> Value:
    """A count of points in unary: bit `k` says that there are more than `k`."""
    return Cat(
        Cat(int(points > k) for points in table).bit_select(index, 1)
        for k in range(model.DOUBT_POINTS)
    )


def _sum(one: Value, other: Value) -> Value:
    """Of two such counts. For so few points, gates are smaller than a carry chain."""
    return Cat(
        one[k] | other[k] | Cat(one[j] & other[k - 1 - j] for j in range(k)).any()
        for k in range(len(one))
    )


def _moved(count: Value, step: int) -> Value:
    """A count of a few bits plus `step`, kept within its range. As a table, it is a LUT a bit."""
    after = [model.limited(now + step, len(count)) for now in range(1 << len(count))]
    return Cat(Cat(n >> k & 1 for n in after).bit_select(count, 1) for k in range(len(count)))


class Vetter(wiring.Component):
    """Decides which beats can be vouched for, from their `Clarity` and from the rhythm.

    Each bad sign costs points, and three of them doubt a beat. It needs no divider to compare an
    interval with the usual one: a timer ticks off quarters of that as the samples go by.

    Ports:
        i: The clarity, read while `valid` is high.
        weak: With it, that the beat is below the detector's threshold.
        rival: High for a clock, some time before `i`, if another peak was as likely as that beat.
        o: The decision, `cycles` clocks later. It is held until the next.
    """

    i: stream.Interface
    weak: Signal
    rival: Signal
    o: stream.Interface

    cycles = 1

    def __init__(self, spec: VettingSpec) -> None:
        self._spec = spec
        ports = {"i": In(pulses(CLARITY)), "weak": In(1), "rival": In(1)}
        super().__init__(ports | {"o": Out(pulses(DECISION))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec, decision = self._spec, self.o.payload
        seen = Signal(CLARITY)  # the clarity, once the rhythm has had its say
        beat = seen != Clarity.NO_BEAT
        m.d.comb += seen.eq(self.i.payload)
        m.d.sync += self.o.valid.eq(self.i.valid)
        with m.If(self.i.valid):
            m.d.sync += decision.beat.eq(beat)
        if not spec.enabled:
            return m

        ends = self.i.valid & beat
        quarters, on_the_dot, fast = self._measure_interval(m, ends)
        if spec.trusts_steadiness:
            self._trust_steadiness(m, seen, ends, on_the_dot, fast)
        alternates = 0
        if spec.doubts_alternation:
            alternates = self._alternates(m, ends, quarters, on_the_dot)

        suspicion = Signal(model.SUSPICION_BITS, init=spec.suspicion)  # rises with buried beats
        wariness = suspicion[-2:]
        points = _sum(_points(model.CLARITY_POINTS, seen), _points((0, 1, 2, 3), wariness))
        early = _sum(points, _points(model.EARLY_POINTS, quarters))[-1]
        with m.If(self.i.valid):
            m.d.sync += [
                decision.doubt.eq(beat & (early | alternates)),
                decision.gap.eq(beat & _sum(points, _points(model.LATE_POINTS, quarters))[-1]),
                decision.noise.eq(beat & points[-1] & wariness.any()),
            ]
            for kind in (Clarity.BURIED, Clarity.CLEAR):
                with m.If(seen == kind):
                    m.d.sync += suspicion.eq(_moved(suspicion, model.SUSPICION_STEPS[kind]))
        return m

    def _trust_steadiness(
        self, m: Module, seen: Signal, ends: Value, on_the_dot: Value, fast: Value
    ) -> None:
        punctual = Signal(range(model.STEADY_BEATS + 1))  # beats in a row that came on the dot
        had_rival = Signal()
        steady = on_the_dot & (punctual == model.STEADY_BEATS)
        with m.If(ends):
            m.d.sync += [
                had_rival.eq(0),
                punctual.eq(Mux(on_the_dot, count_up(punctual, ~steady), 0)),
            ]
        with m.Elif(self.rival):
            m.d.sync += had_rival.eq(1)

        with m.If((self.i.payload == Clarity.NO_BEAT) | self.weak & ~(steady & fast)):
            m.d.comb += seen.eq(Clarity.NO_BEAT)
        with m.Elif(had_rival):
            m.d.comb += seen.eq(Clarity.BURIED)
        with m.Elif(steady):
            m.d.comb += seen.eq(Clarity.CLEAR)

    def _alternates(self, m: Module, ends: Value, quarters: Value, on_the_dot: Value) -> Value:
        alternation = Signal(model.ALTERNATION_BITS)  # rises while short and long take turns
        was_short = Signal()
        short = quarters < model.USUAL_QUARTERS
        fall, rise = model.ALTERNATION_STEPS
        with m.If(ends):
            m.d.sync += was_short.eq(short)
            with m.If(~on_the_dot & (short != was_short)):
                m.d.sync += alternation.eq(_moved(alternation, rise))
            with m.Else():
                m.d.sync += alternation.eq(_moved(alternation, fall))
        return alternation[-1]

    def _measure_interval(self, m: Module, ends: Value) -> tuple[Value, Value, Value]:
        """The interval up to the sample on `i`: its whole quarters, if on the dot, and if fast.

        The counters move a clock after each sample, so they already include the one to come.
        """
        interval = Signal(model.FORGET_BITS + 1, init=1 << model.FORGET_BITS)  # since the last beat
        ended, forgotten = interval[:-1], interval[-1]
        usual = Signal(model.FORGET_BITS)  # the running mean of the intervals
        known = Signal()  # `usual` has a value
        timer = Signal(len(usual) - 2)  # samples into the present quarter of `usual`
        quarters = Signal(range(len(model.LATE_POINTS)))  # whole quarters since the last beat

        with m.If(ends):
            m.d.sync += [
                usual.eq(add_with_carry(ended, Mux(known, usual, ended)) >> 1),
                known.eq(~forgotten),
                interval.eq(0),
                timer.eq(0),
                quarters.eq(0),
            ]
        with m.Elif(self.o.valid):
            with m.If(~forgotten):
                m.d.sync += interval.eq(interval + 1)
            with m.If(timer == usual[2:]):
                m.d.sync += [timer.eq(0), quarters.eq(count_up(quarters, ~quarters.all()))]
            with m.Else():
                m.d.sync += timer.eq(timer + 1)

        near = (quarters == model.USUAL_QUARTERS - 1) | (quarters == model.USUAL_QUARTERS)
        error = (ended[: model.DOT_BITS] - usual[: model.DOT_BITS])[: model.DOT_BITS]
        on_the_dot = known & ~forgotten & near & fits(error, model.DOT.bit_length())
        fast = ~interval[model.FAST_BITS :].any()
        return Mux(known, quarters, model.USUAL_QUARTERS), on_the_dot, fast

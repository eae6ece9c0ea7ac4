"""Decides which beats can be vouched for. `golden.blocks.vetting` has the rules."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden.blocks import vetting as model
from ...golden.blocks.vetting import Clarity
from ..detector import DECISION, pulses
from .arithmetic import add_with_carry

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


class Vetter(wiring.Component):
    """Turns each sample's `Clarity` into its decision. With `enabled` off, it doubts no beat.

    Ports:
        i: The clarity, read while `valid` is high.
        o: The decision, `cycles` clocks later. It is held until the next.

    It needs no divider to compare an interval with the usual one: a timer ticks off quarters of
    the usual interval as the samples go by.
    """

    i: stream.Interface
    o: stream.Interface

    cycles = 1

    def __init__(self, enabled: bool, suspicion: int = 0) -> None:
        self._enabled, self._initial = enabled, suspicion
        super().__init__({"i": In(pulses(CLARITY)), "o": Out(pulses(DECISION))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        seen, decision = self.i.payload, self.o.payload
        beat = seen != Clarity.NO_BEAT
        m.d.sync += self.o.valid.eq(self.i.valid)
        with m.If(self.i.valid):
            m.d.sync += decision.beat.eq(beat)
        if not self._enabled:
            return m

        quarters = self._measure_interval(m)
        suspicion = Signal(model.SUSPICION_BITS, init=self._initial)  # rises with buried beats
        wariness = suspicion[-2:]
        points = _sum(_points(model.CLARITY_POINTS, seen), _points((0, 1, 2, 3), wariness))

        with m.If(self.i.valid):
            m.d.sync += [
                decision.doubt.eq(beat & _sum(points, _points(model.EARLY_POINTS, quarters))[-1]),
                decision.gap.eq(beat & _sum(points, _points(model.LATE_POINTS, quarters))[-1]),
                decision.noise.eq(beat & points[-1] & wariness.any()),
            ]
            with m.If(seen == Clarity.BURIED):
                raised = suspicion + model.SUSPICION_STEPS[Clarity.BURIED]
                m.d.sync += suspicion.eq(Mux(raised[-1], -1, raised))
            with m.Elif((seen == Clarity.CLEAR) & suspicion.any()):
                m.d.sync += suspicion.eq(suspicion + model.SUSPICION_STEPS[Clarity.CLEAR])
        return m

    def _measure_interval(self, m: Module) -> Value:
        """Whole quarters of the usual interval from the last beat to the sample on `i`.

        The counters move a clock after each sample, so they already include the one to come.
        """
        interval = Signal(model.FORGET_BITS + 1, init=1 << model.FORGET_BITS)  # since the last beat
        ended, forgotten = interval[:-1], interval[-1]
        usual = Signal(model.FORGET_BITS)  # the running mean of the intervals
        known = Signal()  # `usual` has a value
        timer = Signal(len(usual) - 2)  # samples into the present quarter of `usual`
        quarters = Signal(range(len(model.LATE_POINTS)))  # whole quarters since the last beat

        with m.If(self.i.valid & (self.i.payload != Clarity.NO_BEAT)):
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
                m.d.sync += [timer.eq(0), quarters.eq(quarters + ~quarters.all())]
            with m.Else():
                m.d.sync += timer.eq(timer + 1)
        return Mux(known, quarters, model.USUAL_QUARTERS)

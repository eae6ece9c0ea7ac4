"""Checks on how tall a beat is in millivolts. `golden.blocks.heights` says what they are for."""

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...golden.blocks import heights as model
from ...golden.blocks.heights import Sign
from ...golden.units import WIDTH
from ..detector import DECISION
from .arithmetic import at_least, count_up, within
from .delay import Delay


class Check(wiring.Component):
    """Sits between a detector and the reporter. The decision passes in the same clock."""

    step: Signal
    ecg: Signal
    gap: Signal
    i: Signal
    o: Signal

    def __init__(self, delay: int) -> None:
        self._delay = delay
        ports = {"step": In(1), "ecg": In(signed(WIDTH)), "gap": In(1), "i": In(DECISION)}
        super().__init__(ports | {"o": Out(DECISION)})


class Gaps(Check):
    """Adds the guard's gaps to the decisions, `delay` samples later, when their turn has come.

    Ports:
        step: High for one clock, with a sample's `gap` and the decision `i` that it brought.
        o: That decision, with any gap.

    The delay's stale values after a reset fall before sample 0, where no beat is reported.
    """

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.gaps = gaps = Delay(1, self._delay)
        m.d.comb += [gaps.step.eq(self.step), gaps.i.eq(self.gap)]
        m.d.comb += [self.o.eq(self.i), self.o.gap.eq(self.i.gap | gaps.o)]
        return m


class StandstillWatch(Check):
    """Adds the guard's gaps to the decisions, and a gap to each beat that may be a P wave.

    It measures how far the ECG swings in 28 ms, on six of its bits. That is graded as no more than
    a P wave, more, or tall, and waits with the gaps until the detector has decided on its sample.

    Ports:
        step: High for one clock, with a sample's `ecg` and `gap`, and the decision `i` it brought.
        o: That decision, with any gap.

    The delay's stale values after a reset are followed by a gap, which clears all that they did.
    """

    def elaborate(self, platform: object) -> Module:
        m = Module()
        steps = self.ecg[model.WATCH_SHIFT :][: model.WATCH_WIDTH]
        m.submodules.earlier = earlier = Delay(len(steps), model.WATCH_LAG, cleared=True)
        m.submodules.signs = signs = Delay(range(len(Sign)), self._delay)
        swing = Signal(signed(len(steps)))
        swings, tall = ~within(swing, model.P_WAVE_STEPS), ~within(swing, model.TALL_STEPS)
        m.d.comb += [
            earlier.step.eq(self.step),
            earlier.i.eq(steps),
            swing.eq(steps - earlier.o),
            signs.step.eq(self.step),
            signs.i.eq(Mux(self.gap, Sign.GAP, Cat(tall, swings))),
        ]

        were_tall = Signal()  # the beats have been tall
        contrary = Signal(model.CONVINCING_BITS)  # beats in a row that say otherwise
        has_swung = Signal()  # by more than a P wave, since the last beat
        has_been_tall = Signal()
        is_gap = signs.o == Sign.GAP
        swung = has_swung | at_least(signs.o, Sign.SWING)
        been_tall = has_been_tall | (signs.o == Sign.TALL_SWING)
        dwarfed = self.i.beat & were_tall & ~swung
        m.d.comb += [self.o.eq(self.i), self.o.gap.eq(self.i.gap | is_gap | dwarfed)]

        counts = Mux(were_tall, swung & ~been_tall, been_tall) & ~self.i.doubt & ~self.i.noise
        with m.If(self.step & (is_gap | self.i.beat)):
            m.d.sync += [has_swung.eq(0), has_been_tall.eq(0)]
            m.d.sync += contrary.eq(Mux(counts & ~is_gap, count_up(contrary), 0))
            m.d.sync += were_tall.eq((were_tall ^ (counts & contrary.all())) & ~is_gap)
        with m.Elif(self.step):
            m.d.sync += [has_swung.eq(swung), has_been_tall.eq(been_tall)]
        return m


class HeightGate(Check):
    """Drops each beat near which the ECG does not swing by `least` counts.

    Ports:
        step: High for one clock, with a sample's `ecg` and the decision `i` that it brought.
        o: That decision, without its beat if that is too low.
    """

    def __init__(self, least: int, delay: int) -> None:
        super().__init__(delay)
        self._least = least

    def elaborate(self, platform: object) -> Module:
        m = Module()
        wait = max(self._delay - model.GATE_REACH, 0)
        m.submodules.earlier = earlier = Delay(signed(WIDTH), model.GATE_LAG, cleared=True)
        m.submodules.near = near = Delay(1, wait, cleared=True)
        large = ~within(self.ecg - earlier.o, self._least - 1)
        timer = Signal(
            range(2 * model.GATE_REACH + 1)
        )  # how long the last large swing still counts
        with m.If(self.step & large):
            m.d.sync += timer.eq(2 * model.GATE_REACH)
        with m.Elif(self.step & timer.any()):
            m.d.sync += timer.eq(timer - 1)
        m.d.comb += [
            earlier.step.eq(self.step),
            earlier.i.eq(self.ecg),
            near.step.eq(self.step),
            near.i.eq(large | timer.any()),
            self.o.eq(self.i),
            self.o.beat.eq(self.i.beat & near.o),
        ]
        return m

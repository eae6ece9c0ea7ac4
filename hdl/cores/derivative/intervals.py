"""Candidate intervals, and the R peak in each. `golden.cores.derivative.intervals` says how."""

from amaranth import Module, Mux, Signal, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ....golden.cores.derivative.spec import (
    BACKGROUND_BITS,
    BETA_BITS,
    BURIED,
    DROWNED,
    FAINT,
    PRODUCT_WIDTH,
    SLIGHT,
    SMOOTH_WIDTH,
    IntervalSpec,
)
from ...blocks.arithmetic import at_least, load_or_clear
from ...blocks.vetting import CLARITY, clarity
from ...detector import pulses
from .windows import SMOOTH, WINDOWED


def candidate(oldest: int) -> data.StructLayout:
    """A strength of 0 is no candidate."""
    age = range(oldest + 1)
    return data.StructLayout(
        {"strength": PRODUCT_WIDTH, "steepest_age": age, "age": age, "clarity": CLARITY}
    )


def _below(value: Value, limit: int) -> Value:
    return value[-1] | ~at_least(value[:-1], limit)


class Intervals(wiring.Component):
    """Follows each run above the threshold, with the smooth signal's crest and trough in it.

    Ports:
        i: Each sample from `Windows`. It must be held until the output.
        o: `cycles` clocks later, the candidate whose interval has just closed, if any. It is held
            until the next output.
    """

    i: stream.Interface
    o: stream.Interface

    cycles = 3  # compare, weigh crest against trough, update

    def __init__(self, spec: IntervalSpec) -> None:
        self._spec = spec
        super().__init__({"i": In(pulses(WINDOWED)), "o": Out(pulses(candidate(spec.oldest)))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec, delayed, out = self._spec, self.i.payload, self.o.payload

        is_open = Signal()  # a candidate interval has begun and not ended
        length = Signal.like(out.age)
        below = Signal(range(2 * spec.offset + 2))  # samples since the run ended
        strength = Signal(PRODUCT_WIDTH)  # the interval's greatest strength
        crest = Signal(SMOOTH)  # its highest smooth value
        trough = Signal(SMOOTH)  # its lowest smooth value
        crest_age = Signal.like(out.age)
        trough_age = Signal.like(out.age)
        searched = Signal.like(out.age)  # samples since the strength last rose
        start_value = Signal(SMOOTH)
        baseline = start_value if spec.focus else delayed.mean
        background_sum = Signal(PRODUCT_WIDTH + BACKGROUND_BITS)
        background = background_sum[BACKGROUND_BITS:]

        # All comparisons are made ahead, so that the update is only multiplexers.
        height = Signal(signed(SMOOTH_WIDTH + 1))
        depth = Signal.like(height)
        contrast = Signal(signed(PRODUCT_WIDTH + 1))
        margin = Signal.like(contrast)  # of the interval's strength over the threshold
        above = Signal()
        negative = Signal()
        stronger = Signal()
        higher = Signal()
        lower = Signal()
        weighing = Signal()
        updating = Signal()
        m.d.sync += [weighing.eq(self.i.valid), updating.eq(weighing), self.o.valid.eq(updating)]
        with m.If(self.i.valid):
            m.d.sync += [
                height.eq(crest - baseline),
                depth.eq(baseline - trough),
                contrast.eq(strength - background),
                margin.eq(strength - delayed.threshold),
                background_sum.eq(background_sum + (delayed.strength - background)),
                above.eq(delayed.strength > delayed.threshold),
                stronger.eq(delayed.strength > strength),
                higher.eq(delayed.smooth > crest),
                lower.eq(delayed.smooth < trough),
                crest_age.eq(crest_age + 1),
                trough_age.eq(trough_age + 1),
                searched.eq(searched + 1),
            ]
        with m.If(weighing):
            m.d.sync += negative.eq(height * spec.beta < depth << BETA_BITS)

        starts = above & (~is_open | (below != 0) | at_least(length, spec.longest_run))
        ends = ~above & (below == 2 * spec.offset)
        rises = starts | above & stronger
        restarts = rises if spec.focus else starts
        searching = ~at_least(searched, spec.focus + 1) if spec.focus else 1
        faint, buried, drowned = (_below(contrast, k) for k in (FAINT, BURIED, DROWNED))
        closes = is_open & (starts | ends) & ~(drowned & _below(margin, SLIGHT))
        load_or_clear(m, out.strength, strength, when=updating, keep=closes)
        load_or_clear(m, below, below + 1, when=updating, keep=~above)
        load_or_clear(m, length, length + 1, when=updating, keep=~starts)
        with m.If(updating):
            m.d.sync += [
                out.steepest_age.eq(searched),
                out.age.eq(Mux(negative, trough_age, crest_age)),
                out.clarity.eq(clarity(faint, buried)),
                is_open.eq(starts | is_open & ~ends),
            ]
            with m.If(starts):
                m.d.sync += start_value.eq(delayed.smooth)
        for found, kept, value, age in (
            (rises, strength, delayed.strength, searched),
            (restarts | searching & higher, crest, delayed.smooth, crest_age),
            (restarts | searching & lower, trough, delayed.smooth, trough_age),
        ):
            with m.If(updating & found):
                m.d.sync += [kept.eq(value), age.eq(0)]
        return m

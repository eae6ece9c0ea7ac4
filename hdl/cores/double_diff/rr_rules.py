"""The RR rules: no beat too soon, doubt for an early one, a search back for a late one."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ....golden.cores.double_diff.rr_rules import MEAN_BITS, RATIO_BITS, UNKNOWN, RrRulesSpec
from ...blocks.arithmetic import at_least
from ...blocks.decisions import placement
from ...blocks.scale import scale
from ...detector import pulses


class RrRules(wiring.Component):
    """Decides, for each sample, whether a region becomes a beat now.

    Ports:
        i: The `strength` of the region that was picked, or 0, its `threshold`, and the age of its
            R peak. They must be held until the output.
        o: Within `cycles` clocks, a decision and its age for a `DecisionRing`.
    """

    i: stream.Interface
    o: stream.Interface

    cycles = 6  # one for each state

    def __init__(self, spec: RrRulesSpec) -> None:
        self._spec = spec
        region = data.StructLayout(
            {"strength": spec.width, "threshold": spec.width, "r_age": range(spec.reach + 1)}
        )
        super().__init__({"i": In(pulses(region)), "o": Out(pulses(placement(spec.reach)))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec, region, decision = self._spec, self.i.payload, self.o.payload.decision

        since = Signal(range(UNKNOWN + 1), init=UNKNOWN)  # samples since the last beat
        mean_sum = Signal(len(since) + MEAN_BITS)  # the running mean RR, with a fraction
        mean = mean_sum[MEAN_BITS:]
        best = Signal(spec.width)  # the strongest region since that beat over half the threshold
        best_age = self.o.payload.age

        # These follow what they are made of by a clock, and the states below wait for them.
        offered = Signal(signed(len(since) + 1))
        interval = Signal.like(since)
        early_limit = Signal.like(since)
        late_limit = Signal(len(since) + 3)
        overdue, above, above_half, better, early = (
            Signal(name=name) for name in ("overdue", "above", "above_half", "better", "early")
        )
        m.d.sync += [
            offered.eq(since - region.r_age),
            interval.eq(since - best_age),
            early_limit.eq(scale(mean, spec.early, RATIO_BITS)),
            late_limit.eq(scale(mean, spec.late, RATIO_BITS)),
            overdue.eq(mean.any() & (since - spec.lag > late_limit)),
            above.eq(region.strength >= region.threshold),
            above_half.eq(region.strength >= region.threshold[1:]),
            better.eq(region.strength > best),
            early.eq(interval < early_limit),
        ]
        allowed = region.strength.any() & ~offered[-1] & at_least(offered[:-1], spec.shortest)
        strong = Signal()

        m.d.sync += [self.o.valid.eq(0), decision.eq(0)]
        with m.FSM():
            with m.State("idle"), m.If(self.i.valid):  # ages the last beat and the best region
                m.d.sync += since.eq(since + (since != UNKNOWN))
                with m.If(best_age == spec.reach):
                    m.d.sync += best.eq(0)
                with m.Else():
                    m.d.sync += best_age.eq(best_age + 1)
                m.next = "compare"
            with m.State("compare"):  # waits for the comparisons
                m.next = "keep best"
            with m.State("keep best"):  # notes a strong region, or the best of the weak ones
                m.d.sync += strong.eq(allowed & above)
                with m.If(allowed & (above | above_half & better)):
                    m.d.sync += [best.eq(region.strength), best_age.eq(region.r_age)]
                m.next = "choose"
            with m.State("choose"):  # takes a strong region, or the best if a beat is overdue
                with m.If(strong | best.any() & overdue):
                    m.d.sync += best.eq(0)
                    m.next = "measure"
                with m.Else():
                    m.d.sync += self.o.valid.eq(1)
                    m.next = "idle"
            with m.State("measure"):  # waits for the interval to be compared with the mean
                m.next = "decide"
            with m.State("decide"):  # gives the beat, and updates the mean
                with m.If(~(early & spec.delete_early)):
                    m.d.sync += [decision.beat.eq(1), decision.doubt.eq(early), since.eq(best_age)]
                    with m.If(since != UNKNOWN):
                        following = mean_sum - mean + interval
                        m.d.sync += mean_sum.eq(Mux(mean.any(), following, interval << MEAN_BITS))
                m.d.sync += self.o.valid.eq(1)
                m.next = "idle"
        return m

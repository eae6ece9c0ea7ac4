"""When `trigger` fires. `golden.cores.trigger.lock_out` says what it does and why."""

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ....golden.blocks.picker import RIVAL_DISTANCE
from ...blocks.arithmetic import at_least


class LockOut(wiring.Component):
    """Fires as the score rises through its threshold, at most once in `length` samples.

    Ports:
        step: High for one clock in each sample.
        high, sure: With it, whether the score has reached the threshold, and a higher one.
        fires: From the next clock until the next step, that this sample gives a pulse.
        gap: Likewise, that the interval is in doubt. The last pulse's score fell before it was
            sure, or the score rose again too late to be the same QRS complex and too soon to fire.
    """

    step: Signal
    high: Signal
    sure: Signal
    fires: Signal
    gap: Signal

    def __init__(self, length: int) -> None:
        self._length = length
        inputs = {"step": In(1), "high": In(1), "sure": In(1)}
        super().__init__(inputs | {"fires": Out(1), "gap": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        since = Signal(range(self._length + 1), init=self._length)  # samples since the last pulse
        was_high = Signal()  # at the sample before
        unproven = Signal()  # the score that gave the last pulse is high, but has not been sure
        rested = at_least(since, self._length)
        rises = self.high & ~was_high
        fires = rises & rested
        rival = rises & ~rested & at_least(since, RIVAL_DISTANCE + 1)
        with m.If(self.step):
            m.d.sync += [
                self.fires.eq(fires),
                self.gap.eq(rival | unproven & ~self.high),
                was_high.eq(self.high),
                unproven.eq((fires | unproven) & self.high & ~self.sure),
            ]
            with m.If(fires):
                m.d.sync += since.eq(1)
            with m.Elif(~rested):
                m.d.sync += since.eq(since + 1)
        return m

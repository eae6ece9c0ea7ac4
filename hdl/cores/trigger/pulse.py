"""The pulse on the `trigger` output."""

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ....golden.cores.trigger.pulse import PulseSpec
from ...blocks.delay import Delay


class Pulser(wiring.Component):
    """Gives each beat a pulse, with its delay and width counted in samples.

    The beats wait in a delay line, not on a timer, so the delay may be longer than an interval.

    Ports:
        step: High for one clock in each sample.
        i: With it, that the sample has a beat.
        o: The pulse. It comes straight from a register, so it has no glitches.
    """

    step: Signal
    i: Signal
    o: Signal

    def __init__(self, spec: PulseSpec) -> None:
        self._spec = spec
        super().__init__({"step": In(1), "i": In(1), "o": Out(1, init=spec.active_low)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec = self._spec
        m.submodules.late = late = Delay(1, spec.delay, cleared=True)
        m.d.comb += [late.step.eq(self.step), late.i.eq(self.i)]
        left = Signal(range(spec.width))  # samples of the pulse that are still to come
        with m.If(self.step):
            m.d.sync += self.o.eq((late.o | left.any()) ^ spec.active_low)
            with m.If(late.o):
                m.d.sync += left.eq(spec.width - 1)
            with m.Elif(left.any()):
                m.d.sync += left.eq(left - 1)
        return m

"""The largest recent value: what a stream has in place of the maximum of a whole recording."""

from amaranth import Cat, Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden.blocks.recent_max import SPANS, RecentMaxSpec
from ..detector import pulses


class RecentMax(wiring.Component):
    """The largest value of the present span and the few before it.

    Ports:
        i: One unsigned value for each sample. It must be held until the output.
        o: `cycles` clocks later, the maximum, that input included. It is held until the next input.
    """

    i: stream.Interface
    o: stream.Interface

    cycles = 3  # age the spans, compare, load

    def __init__(self, spec: RecentMaxSpec) -> None:
        self._spec = spec
        super().__init__({"i": In(pulses(spec.width)), "o": Out(pulses(spec.width))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec = self._spec
        # `maxima[k]` is the largest value in this span and the `k` before it.
        maxima = [Signal(spec.width, name=f"maximum_{k}") for k in range(SPANS)]
        higher = Signal(SPANS)
        elapsed = Signal(range(spec.span + 1))  # samples of the present span
        comparing = Signal()
        compared = Signal()

        m.d.comb += self.o.payload.eq(maxima[-1])
        m.d.sync += [comparing.eq(self.i.valid), compared.eq(comparing), self.o.valid.eq(compared)]
        with m.If(self.i.valid):
            m.d.sync += elapsed.eq(elapsed + 1)
            with m.If(elapsed == spec.span):
                m.d.sync += [elapsed.eq(1), Cat(maxima).eq(Cat(maxima) << spec.width)]
        for k, maximum in enumerate(maxima):
            m.d.sync += higher[k].eq(comparing & (self.i.payload > maximum))
            with m.If(higher[k]):
                m.d.sync += maximum.eq(self.i.payload)
        return m

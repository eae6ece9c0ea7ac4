"""Finds glitches and pacing spikes. `golden.blocks.glitches` says what counts as one."""

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...golden.blocks.glitches import GlitchSpec
from .arithmetic import fits


class GlitchFinder(wiring.Component):
    """A delay line that knows which of its samples are glitches. It has one subtractor.

    Ports:
        step: The line moves by one sample. Steps may be back to back.
        i: The next sample, read while `step` is high.
        o: What `i` was `spec.delay` steps before, or `fill` if that was before the reset.
        glitch: `o` is part of a glitch.
    """

    step: Signal
    i: Signal
    o: Signal
    glitch: Signal

    def __init__(self, spec: GlitchSpec, width: int, fill: int) -> None:
        self._spec, self._fill = spec, fill
        shape = signed(width)
        super().__init__({"step": In(1), "i": In(shape), "o": Out(shape), "glitch": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec, longest = self._spec, self._spec.longest
        line = [Signal.like(self.i, init=self._fill, name=f"sample_{k}") for k in range(spec.delay)]
        change = Signal(signed(len(self.i) + 1))
        calm = fits(change, spec.calm_width)

        # Of the changes before `change`, newest first. The one at `longest` leads into `o`.
        edge = Signal(longest + 1)
        falling = Signal(longest + 1)
        restless = Signal(longest + 2)

        opposite = falling[:longest] ^ falling[longest].replicate(longest)
        starts = edge[longest] & (edge[:longest] & opposite).any() & ~restless[-1]
        if spec.ends_calm:
            starts &= calm
        edge_to_come = Cat(edge[: longest - k].any() for k in range(longest))
        overhang = Signal(longest)  # which samples, from `o` on, belong to an earlier glitch
        glitches = overhang | Mux(starts, edge_to_come, 0)

        m.d.comb += [self.o.eq(line[-1]), self.glitch.eq(glitches[0])]
        with m.If(self.step):
            m.d.sync += [
                Cat(line).eq(Cat(self.i, line)),
                change.eq(self.i - line[0]),
                edge.eq(Cat(~fits(change, spec.edge_width), edge)),
                falling.eq(Cat(change[-1], falling)),
                restless.eq(Cat(~calm, restless)),
                overhang.eq(glitches[1:]),
            ]
        return m

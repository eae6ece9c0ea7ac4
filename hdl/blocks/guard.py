"""The input guard. `golden.blocks.guard` says what it does and why."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden.blocks.guard import GuardSpec, RailSpec
from .. import formal
from .arithmetic import at_least, fits, within
from .glitches import GlitchFinder
from .integrator import Integrator


def guarded(width: int) -> data.StructLayout:
    return data.StructLayout({"ecg": signed(width), "gap": 1})


class Guard(wiring.Component):
    """Gives one output for each input, a clock later and `spec.delay` samples late.

    Ports:
        i: Raw samples. None is taken while an output waits.
        o: The `ecg`, and whether it has a `gap` here.

    The pipeline moves only when a sample is taken, so it needs no control logic. The ECG leaks
    in the clock in which the output is taken, when the adder is free.

        i ─► glitch finder ─► change ─► look ahead for a flat run ─► integrator ─► o
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, spec: GuardSpec) -> None:
        self._spec = spec
        super().__init__(
            {
                "i": In(stream.Signature(signed(spec.width))),
                "o": Out(stream.Signature(guarded(spec.ecg_width))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec, run, out = self._spec, self._spec.flat_run, self.o.payload
        take = self.i.valid & self.i.ready
        m.d.comb += self.i.ready.eq(~self.o.valid)
        m.d.sync += self.o.valid.eq(Mux(self.o.valid, ~self.o.ready, self.i.valid))

        sample, glitch = self.i.payload, Value.cast(0)
        if spec.glitches:
            m.submodules.glitches = finder = GlitchFinder(spec.glitches, spec.width, spec.missing)
            m.d.comb += [finder.step.eq(take), finder.i.eq(sample)]
            sample, glitch = finder.o, finder.glitch
        is_missing = sample == spec.missing

        previous = Signal(signed(spec.width), init=spec.missing)
        change = Signal(signed(spec.width + 1))
        held = Signal()  # `change` is zero only because a glitch was left out
        missing = Signal(2, init=0b11)  # the samples on both sides of `change`
        with m.If(take & glitch & ~is_missing):
            m.d.sync += [change.eq(0), held.eq(1), missing[1].eq(missing[0])]
        with m.Elif(take):
            m.d.sync += [change.eq(sample - previous), held.eq(0), previous.eq(sample)]
            m.d.sync += missing.eq(Cat(is_missing, missing))

        # Newest first. The change at index `run` is judged, with a run of others on each side.
        changes = [Signal(signed(spec.steep_width), name=f"change_{k}") for k in range(run + 1)]
        still = Signal(2 * run + 1, init=-1)
        large = Signal(run + 1)
        broken = Signal(run + 1, init=-1)
        with m.If(take):
            m.d.sync += [
                Cat(changes).eq(Cat(change[: spec.steep_width], changes)),
                still.eq(Cat((change == 0) & ~held | missing.any(), still)),
                large.eq(Cat(~fits(change, spec.jump_width), large)),
                broken.eq(Cat(missing.any() | ~fits(change, spec.steep_width), broken)),
            ]
        jump = large[run] & (still[:run].all() | still[run + 1 :].all())
        kept = ~(broken[run] | jump)

        m.submodules.integrator = summer = Integrator(spec.steep_width, spec.ecg_width, spec.leak)
        leaking = self.o.valid if spec.leak else Value.cast(0)
        m.d.comb += [
            summer.leaking.eq(leaking),
            summer.step.eq(take & kept | leaking & self.o.ready),
            summer.change.eq(changes[run]),
            out.ecg.eq(summer.ecg),
        ]

        stuck = jump
        if spec.rail:
            small = ~large[run] & within(
                changes[run][: spec.jump_width].as_signed(), spec.rail.ripple
            )
            stuck = self._stuck(m, spec.rail, small, jump)
        with m.If(take):
            m.d.sync += out.gap.eq(broken[run] | stuck | kept & summer.overflow)

        if platform == formal.PLATFORM:
            formal.holds_until_taken(m, self.o)
        return m

    def _stuck(self, m: Module, spec: RailSpec, small: Value, jump: Value) -> Value:
        """Whether a long run of `small` changes lies far from the baseline, or next to a `jump`."""
        ecg = self.o.payload.ecg
        length = Signal(range(spec.run + 1))
        jumped = Signal()  # into this run
        far = Signal()
        long = at_least(length, spec.run)
        with m.If(self.o.valid):
            m.d.sync += far.eq(at_least(Mux(ecg[-1], ~ecg[:-1], ecg[:-1]), spec.far))
        with m.If(self.i.valid & self.i.ready & ~small):
            m.d.sync += [length.eq(0), jumped.eq(jump)]
        with m.Elif(self.i.valid & self.i.ready):
            m.d.sync += [length.eq(length + ~long), jumped.eq(jumped & ~long)]
        return long & (far | jump | jumped)

"""The input guard. `golden.blocks.guard` says what it does and why."""

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden.blocks.guard import GuardSpec, RailSpec
from .. import formal
from .arithmetic import at_least, count_up, fits, within
from .glitches import Deglitcher
from .integrator import Integrator


def guarded(width: int) -> data.StructLayout:
    return data.StructLayout({"ecg": signed(width), "gap": 1})


class Guard(wiring.Component):
    """Takes out of the input what cannot be ECG, before any filter rings with it.

    Its trick is to work on the changes from sample to sample, and to sum only the good ones back
    up. A change into or out of a missing sample, one steeper than any QRS complex, or a jump next
    to a flat run is left out of the sum. So the ECG starts at zero whatever the electrode offset
    is, and has no step where a lead came off. Such a place is flagged as a gap. A core that
    cannot wait to see a flat run keeps those jumps, and gets their gaps four samples late.

    Ports:
        i: Raw samples. None is taken while an output waits.
        o: The `ecg`, and whether it has a `gap` here. There is one for each input, a clock later
            and `spec.delay` samples late.

    The pipeline moves only when a sample is taken, so it needs no control logic. The ECG leaks
    in the clock in which the output is taken, when the adder is free.

        i ─► deglitcher ─► change ─► look ahead for a flat run ─► integrator ─► o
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

        previous = Signal(signed(spec.width), init=spec.missing)  # the last good sample
        change = Signal(signed(spec.width + 1))  # into that sample
        held = Signal()  # `change` is zero only because a glitch was left out
        missing = Signal(2, init=0b11)  # whether the samples on both sides of `change` are missing
        sample, hold, tail = self.i.payload, Value.cast(0), Value.cast(0)
        if spec.glitches:
            m.submodules.glitches = glitches = Deglitcher(spec.glitches, spec.width, spec.missing)
            m.d.comb += [glitches.step.eq(take), glitches.i.eq(sample)]
            m.d.comb += [glitches.offset.eq(change), glitches.offset_known.eq(~missing.any())]
            sample, hold, tail = glitches.o, glitches.hold, glitches.tail
        with m.If(take & hold):
            m.d.sync += [change.eq(0), held.eq(1), missing[1].eq(missing[0])]
        with m.Elif(take):
            m.d.sync += [change.eq(sample - previous), held.eq(0), previous.eq(sample)]
            m.d.sync += missing.eq(Cat(sample == spec.missing, missing))

        # Newest first. The change at index `run` is judged, with a run of others on each side.
        changes = [Signal(signed(spec.steep_width), name=f"change_{k}") for k in range(run + 1)]
        still = Signal(2 * run + 1, init=-1)  # whether each change is zero
        large = Signal(run + 2)  # whether each is large enough to be a jump
        broken = Signal(run + 1, init=-1)  # whether each is too steep, or next to a missing sample
        with m.If(take):
            m.d.sync += [
                Cat(changes).eq(Cat(change[: spec.steep_width], changes)),
                still.eq(Cat((change == 0) & ~held | missing.any(), still)),
                large.eq(Cat(~fits(change, spec.jump_width), large)),
                broken.eq(Cat(missing.any() | ~fits(change, spec.steep_width), broken)),
            ]
        into_flat = still[:run].all() & ~large[run + 1]
        out_of_flat = still[run + 1 :].all() & ~large[run - 1]
        jump = large[run] & (into_flat | out_of_flat)
        added = spec.look_ahead  # the index of the change that goes into the ECG
        kept = ~(broken[added] | jump) if spec.looks_ahead else ~broken[added]

        m.submodules.integrator = summer = Integrator(spec.steep_width, spec.ecg_width, spec.leak)
        leaking = self.o.valid if spec.leak else Value.cast(0)
        m.d.comb += [
            summer.leaking.eq(leaking),
            summer.step.eq(take & kept | leaking & self.o.ready),
            summer.change.eq(changes[added]),
            summer.steep.eq(large[added + 1]),
            out.ecg.eq(summer.ecg),
        ]

        stuck = jump
        if spec.rail:
            small = ~large[run] & within(
                changes[run][: spec.jump_width].as_signed(), spec.rail.ripple
            )
            stuck = self._stuck(m, spec.rail, small, jump, self._steady(m, spec.rail, previous))
        with m.If(take):
            m.d.sync += out.gap.eq(broken[added] | stuck | tail | kept & summer.overflow)

        if platform == formal.PLATFORM:
            formal.holds_until_taken(m, self.o)
        return m

    def _steady(self, m: Module, spec: RailSpec, sample: Value) -> Value:
        """Whether the signal has got nowhere, in either half of the run up to the judged change."""
        run, band = self._spec.flat_run, sample[spec.band_bits]
        init = Const(self._spec.missing, sample.shape())[spec.band_bits].replicate(spec.lag)
        earlier = Signal(len(init), init=Const.cast(init))  # the bands of the samples before
        steady = Signal(run + spec.lag + 1, init=-1)  # whether each sample was back in its band
        with m.If(self.i.valid & self.i.ready):
            m.d.sync += earlier.eq(Cat(band, earlier))
            m.d.sync += steady.eq(Cat(band == earlier[len(earlier) - len(band) :], steady))
        return steady[run] & steady[-1]

    def _stuck(self, m: Module, spec: RailSpec, small: Value, jump: Value, steady: Value) -> Value:
        """Whether a long run of `small` changes lies far from the baseline, or next to a `jump`."""
        ecg = self.o.payload.ecg
        length = Signal(range(spec.run + 1))  # of the run of small changes
        jumped = Signal()  # the run began with a jump
        far = Signal()  # from the baseline
        long = at_least(length, spec.run)
        with m.If(self.o.valid):
            m.d.sync += far.eq(at_least(Mux(ecg[-1], ~ecg[:-1], ecg[:-1]), spec.far))
        with m.If(self.i.valid & self.i.ready & ~small):
            m.d.sync += [length.eq(0), jumped.eq(jump)]
        with m.Elif(self.i.valid & self.i.ready):
            m.d.sync += [length.eq(count_up(length, ~long)), jumped.eq(jumped & ~long)]
        return long & (far & steady | jump | jumped)

"""Settles which of two near candidates is the beat."""

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ....golden.blocks.picker import RIVAL_DISTANCE
from ....golden.cores.derivative.spec import OCTAVE, PRODUCT_WIDTH, RivalSpec
from ...blocks.arithmetic import at_least, within
from ...blocks.decisions import placement
from ...blocks.vetting import CLARITY
from ...detector import pulses
from .intervals import candidate


class Rivals(wiring.Component):
    """Holds each candidate until a rival displaces it, or until none can come any more.

    Ports:
        i: Each sample's candidate, if any. It must be held until the output.
        o: `cycles` clocks later, a beat's `Clarity`, or 0, and its age, for a `DecisionRing`.
    """

    i: stream.Interface
    o: stream.Interface

    cycles = 4  # age, measure, compare, decide

    def __init__(self, spec: RivalSpec) -> None:
        self._spec = spec
        placed = placement(spec.deadline, CLARITY)
        super().__init__({"i": In(pulses(candidate(spec.oldest))), "o": Out(pulses(placed))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec, new, out = self._spec, self.i.payload, self.o.payload
        held = Signal(PRODUCT_WIDTH)  # the strength of the candidate that is being held, if any
        age = Signal.like(out.age)
        steepest_age = Signal(range(spec.deadline + spec.oldest + 1))
        distance = Signal.like(steepest_age)
        held_clarity = Signal(CLARITY)
        lead = Signal(signed(PRODUCT_WIDTH + 1))  # of the held candidate over the new one
        stronger = lead[-1]
        rivals = Signal()
        alike = Signal()  # they are about as strong, and no parts of one QRS complex
        crowded = rivals & alike & held.any() & new.strength.any()
        buried = crowded.replicate(len(held_clarity))  # all ones is `Clarity.BURIED`

        step = Signal(self.cycles - 1)  # one-hot
        m.d.sync += Cat(step, self.o.valid).eq(Cat(self.i.valid, step))
        with m.If(self.i.valid):
            m.d.sync += [age.eq(age + 1), steepest_age.eq(steepest_age + 1)]
        with m.If(step[0]):
            m.d.sync += [distance.eq(steepest_age - new.steepest_age), lead.eq(held - new.strength)]
        with m.If(step[1]):
            reached = [
                ~at_least(distance, reach) & (~within(lead, octaves * OCTAVE - 1) if octaves else 1)
                for octaves, reach in enumerate(spec.reaches)
            ]
            m.d.sync += rivals.eq(Cat(reached).any())
            m.d.sync += alike.eq(within(lead, OCTAVE - 1) & at_least(distance, RIVAL_DISTANCE + 1))

        with m.If(step[2]):
            m.d.sync += [out.decision.eq(0), out.age.eq(age)]
            with m.If(new.strength.any() & (stronger | ~rivals)):
                m.d.sync += [
                    out.decision.eq(Mux(rivals, 0, held_clarity)),
                    held.eq(new.strength),
                    held_clarity.eq(new.clarity | buried),
                    age.eq(new.age),
                    steepest_age.eq(new.steepest_age),
                ]
            with m.Elif(age == spec.deadline):
                m.d.sync += out.decision.eq(held_clarity | buried)
                m.d.sync += [held.eq(0), held_clarity.eq(0)]
            with m.Else():
                m.d.sync += held_clarity.eq(held_clarity | buried)
        return m

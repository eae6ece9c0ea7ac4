"""Finds glitches and pacing pulses. `golden.blocks.glitches` says what counts as one, and why."""

from amaranth import Cat, Module, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...golden.blocks import glitches as model
from ...golden.blocks.glitches import GlitchSpec
from .arithmetic import at_least, bit_length, count_down, exceeds, fits

_STEEPNESS = range(model.STEEPEST + 1)


class Deglitcher(wiring.Component):
    """A delay line that knows which of its samples belong to a glitch or a pacing pulse.

    A pulse is told from a QRS complex by its slope, which does not last. One subtractor takes each
    change from sample to sample, and only its bit length, the steepness, travels beside the line.
    Every test is then a comparison of three-bit numbers, and takes one LUT:

        i ─► later │ later │ later │ ... │ tested │ ... │ own ─► o
             └── is it brief? ───────────────┘ └─ is it sudden? ─► background

    Ports:
        step: The line moves by one sample. Steps may be back to back.
        i: The next sample, read while `step` is high.
        o: What `i` was `spec.delay` steps before, or `missing` if that was before the reset.
        hold: `o` is to be replaced by the last good sample.
        offset: After the step, that `o` less the last good sample.
        offset_known: Neither of those two was missing.
        tail: One more step later, the sample lies in the gap of a pulse's tail.
    """

    step: Signal
    i: Signal
    o: Signal
    hold: Signal
    offset: Signal
    offset_known: Signal
    tail: Signal

    def __init__(self, spec: GlitchSpec, width: int, missing: int) -> None:
        self._spec, self._missing = spec, missing
        super().__init__(
            {
                "step": In(1),
                "i": In(signed(width)),
                "o": Out(signed(width)),
                "hold": Out(1),
                "offset": In(signed(width + 1)),
                "offset_known": In(1),
                "tail": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec, window = self._spec, self._spec.window
        line = [
            Signal.like(self.i, init=self._missing, name=f"sample_{k}") for k in range(spec.delay)
        ]
        change = Signal(signed(len(self.i) + 1))  # between the two newest samples

        # Of the changes before that, newest first. The last one leads into `o`.
        steepness = [Signal(_STEEPNESS, name=f"steepness_{k}") for k in range(spec.ahead + 1)]
        falls = Signal(len(steepness))  # whether each change is downward
        large = Signal(len(steepness))  # whether each is as large as a spike's
        huge = Signal(len(steepness))  # whether each is larger than any QRS complex makes
        with m.If(self.step):
            newest = bit_length(change, spec.gentle_width, model.STEEPEST)
            m.d.sync += [
                Cat(line).eq(Cat(self.i, line)),
                change.eq(self.i - line[0]),
                Cat(steepness).eq(Cat(newest, steepness)),
                falls.eq(Cat(change[-1], falls)),
                large.eq(Cat(~fits(change, spec.large_width), large)),
                huge.eq(Cat(~fits(change, spec.sure_width), huge)),
            ]

        background = Signal(_STEEPNESS)  # the greatest recent steepness outside the pulses
        edges = Signal(window + 1)  # whether each change before the tested one was an edge
        edge = self._is_edge(m, steepness, falls, large, huge, background, edges)
        edge_to_come = edge | edges[: window - 1].any()
        held = Signal()  # the sample before `o` was replaced
        own = steepness[-1]
        m.d.comb += [
            self.o.eq(line[-1]),
            self.hold.eq(
                edge_to_come & (self.o != self._missing) & (held | exceeds(own, background, 1))
            ),
        ]

        count = Signal(spec.fade_bits + model.NOISE_BITS)  # samples, to time the fading
        tick = count[: spec.fade_bits].all()
        fades = count.all() | tick & at_least(background, model.NOISE + 1)
        with m.If(self.step):
            m.d.sync += [edges.eq(Cat(edge, edges)), held.eq(self.hold), count.eq(count + 1)]
            with m.If(~(edge | edges.any()) & exceeds(own, background, 0)):
                m.d.sync += background.eq(own)
            with m.Elif(fades & background.any()):
                m.d.sync += background.eq(count_down(background))

        onward = spec.ahead - spec.lobe
        ends = edges[window - 1] & ~edge_to_come & ~at_least(background, model.CALM + 1)
        self._find_tail(m, ends, background, steepness[onward].any(), falls[onward], tick)
        return m

    def _is_edge(
        self,
        m: Module,
        steepness: list[Signal],
        falls: Value,
        large: Value,
        huge: Value,
        background: Value,
        edges: Value,
    ) -> Value:
        spec, window = self._spec, self._spec.window
        at = spec.ahead - window
        tested, later = steepness[at], steepness[: spec.after]

        brief = Cat(exceeds(tested, each, model.BRIEF) for each in later).all()
        lone = large[at] & ~large[at - window - 1]
        further = (brief | large[at] | ~Cat(later).any()) & exceeds(tested, background, 1)

        first = brief & exceeds(tested, background, model.SUDDEN)
        if spec.slow:
            first &= large[at]
        else:
            abrupt = edges.any() | exceeds(tested, steepness[-1], model.SUDDEN)
            calm = ~at_least(background, model.CALM + 1)
            first &= abrupt & calm | exceeds(tested, background, model.TOWERING)
            first |= brief & ~background.any() & (edges.any() | ~steepness[-1].any())
            turns = Cat(large[k] & (falls[k] != falls[at]) for k in range(at - window, at))
            first |= lone & ~large[at + 1] & turns.any()
        first |= huge[at] & ~large[-1]

        firsts = Signal(spec.ringing)  # whether each change before the tested one was a first edge
        with m.If(self.step):
            m.d.sync += firsts.eq(Cat(first, firsts))
        return first | further & edges[:window].any() & firsts.any()

    def _find_tail(
        self, m: Module, ends: Value, background: Value, moves: Value, falls: Value, tick: Value
    ) -> None:
        """It works a step late, when the offset that a pulse's last edge has left is known."""
        ended = Signal()  # a pulse has just ended, on a calm background
        calm = Signal(range(model.CALM + 1))  # that background
        still_moves = Signal()  # 11 ms later, the signal is still moving
        still_falls = Signal()
        ticked = Signal()
        timer = Signal(model.TAIL_BITS + 1)  # what is left of the gap

        least_width = self._spec.gentle_width + self._spec.tail - 1
        remains = Cat(~fits(self.offset, least_width + k) for k in range(model.CALM + 1))
        grows = still_moves & (still_falls == self.offset[-1])
        m.d.comb += self.tail.eq(timer.any())
        with m.If(self.step):
            m.d.sync += [ended.eq(ends), calm.eq(background), ticked.eq(tick)]
            m.d.sync += [still_moves.eq(moves), still_falls.eq(falls)]
            with m.If(ended & self.offset_known & remains.bit_select(calm, 1) & ~grows):
                m.d.sync += timer.eq(1 << model.TAIL_BITS)
            with m.Elif(ticked & self.tail):
                m.d.sync += timer.eq(count_down(timer))

"""Remembers what beats have looked like, and sets each candidate beside them."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ...golden.judge.spec import LEARNING_BEATS, MEMORY_BITS, PULL_BITS, RHYTHM, JudgeSpec, View
from ..blocks.arithmetic import at_least, fits, magnitude
from ..blocks.network import BYTE, SCORE_WIDTH
from ..blocks.table import table
from ..detector import pulses

_MEAN = signed(BYTE.width + MEMORY_BITS)
_STAGES = ("count", "address", "subtract", "finish")


class Tracker(wiring.Component):
    """Compares a candidate with this patient's earlier beats, to give the networks' inputs.

    For each feature it remembers the last beat's value, a running mean and a running spread. Each
    input of the networks is one view of a feature: its value, or how it differs from one of those.
    Both making a view and updating a mean begin with a subtraction, so they share a subtractor.

    Whether a candidate is a beat is known only a hold time later. The features' RAM therefore has
    two pages: one keeps the best candidate so far, while the next is written to the other.

    Ports:
        i: The features, in order. The last one starts the inputs.
        o: The inputs, one a clock, the last of them `cycles` clocks after the last feature.
        keep: Sets that candidate aside, in place of any earlier one.
        learn: Folds the candidate that was set aside into the running means.
        trained: With `classes`, whether enough beats have been learnt to tell their classes.

    Viewing and learning share one pipeline, which handles one feature a clock:

        stage    count      address           subtract               finish
        viewing  input k    its feature       value less a baseline  the view, to `o`
        learning feature k  the other page    value less the mean    new means, to the RAM

    Learning, like the clearing after a reset, ends long before another candidate's features do.
    """

    i: stream.Interface
    o: stream.Interface
    keep: Signal
    learn: Signal
    trained: Signal

    def __init__(self, spec: JudgeSpec, classes: bool) -> None:
        self._classes = classes
        self._features = len(spec.features) - (0 if classes else len(RHYTHM))
        self._inputs = spec.numbered(spec.inputs + (spec.class_inputs if classes else ()))
        self.cycles = len(self._inputs) + len(_STAGES)
        super().__init__(
            {
                "i": In(pulses(BYTE)),
                "o": Out(pulses(BYTE)),
                "keep": In(1),
                "learn": In(1),
                "trained": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        fields = {"last": BYTE, "mean": _MEAN, "spread": SCORE_WIDTH + MEMORY_BITS}
        remembered = data.StructLayout(fields | ({"template": _MEAN} if self._classes else {}))
        stored = Signal(range(self._features))  # features of this candidate that have come in
        page = Signal()  # keeping a candidate is turning to the other page
        # Two pages of features: the present candidate's, and those of the one that was kept.
        m.submodules.features = features = Memory(shape=BYTE, depth=2 << len(stored), init=[])
        # For each feature, what the beats so far were like: last value, mean, spread and template.
        m.submodules.past = past = Memory(shape=remembered, depth=1 << len(stored), init=[])
        # For each input of the networks, which feature it is and which view of it.
        m.submodules.inputs = inputs = table(
            [{"feature": feature, "view": int(view)} for feature, view in self._inputs]
        )
        store, value = features.write_port(), features.read_port()
        update, known = past.write_port(), past.read_port()
        wanted = inputs.read_port()

        # One bit for each stage of the pipeline.
        viewing = Signal(len(_STAGES))
        learning = Signal(len(_STAGES), init=1)
        cleared = Signal()  # the first lesson after a reset writes zeros
        count = Signal(range(inputs.depth))  # the input or the feature that enters the pipeline
        m.d.sync += [viewing[1:].eq(viewing), learning[1:].eq(learning), page.eq(page ^ self.keep)]
        with m.If(viewing[0] | learning[0]):
            m.d.sync += count.eq(count + 1)
            with m.If(count == Mux(viewing[0], inputs.depth - 1, self._features - 1)):
                m.d.sync += [count.eq(0), viewing[0].eq(0), learning[0].eq(0)]
        with m.If(self.learn):
            m.d.sync += [learning[0].eq(1), cleared.eq(1)]

        m.d.comb += [
            store.en.eq(self.i.valid),
            store.addr.eq(Cat(stored, page)),
            store.data.eq(self.i.payload),
        ]
        with m.If(self.i.valid & (stored == self._features - 1)):
            m.d.sync += [stored.eq(0), viewing[0].eq(1)]
        with m.Elif(self.i.valid):
            m.d.sync += stored.eq(stored + 1)

        counted = [Signal.like(stored, name=f"counted_{k}") for k in range(len(_STAGES) - 1)]
        m.d.sync += Cat(counted).eq(Cat(count[: len(stored)], counted))
        m.d.comb += [
            wanted.addr.eq(count),
            known.addr.eq(Mux(learning[1], counted[0], wanted.data.feature)),
            value.addr.eq(Cat(known.addr, page ^ learning[1])),
            *(port.en.eq(viewing[1] | learning[1]) for port in (known, value)),
        ]

        view = Signal(View)
        final_view = Signal.like(view)
        baseline = Signal(BYTE)
        change = Signal(signed(BYTE.width + 1))  # the feature less its baseline
        old = Signal(remembered)  # what was remembered of that feature
        with m.Switch(view):
            with m.Case(View.CHANGE, View.DEVIATION):
                m.d.comb += baseline.eq(known.data.mean >> MEMORY_BITS)
            with m.Case(View.STEP):
                m.d.comb += baseline.eq(known.data.last)
            if self._classes:
                with m.Case(View.OFFSET, View.DISTANCE):
                    m.d.comb += baseline.eq(known.data.template >> MEMORY_BITS)
        m.d.sync += [
            view.eq(Mux(learning[1], int(View.CHANGE), wanted.data.view)),
            final_view.eq(view),
            change.eq(value.data - baseline),
            old.eq(known.data),
            old.last.eq(value.data),
        ]

        deviation, spread = magnitude(change, SCORE_WIDTH), old.spread >> MEMORY_BITS
        sizes = (View.DEVIATION, View.DISTANCE) if self._classes else (View.DEVIATION,)
        m.d.sync += [self.o.valid.eq(viewing[3]), self.o.payload.eq(change)]
        with m.If(final_view.matches(*sizes)):
            m.d.sync += self.o.payload.eq(deviation)
        with m.Elif(final_view == View.SPREAD):
            m.d.sync += self.o.payload.eq(spread)

        lesson = [
            update.data.last.eq(old.last),
            update.data.mean.eq(old.mean + change),
            update.data.spread.eq(old.spread - spread + deviation),
        ]
        if self._classes:
            # The first feature is the pause, so its change says whether the beat came early.
            early = Signal()
            was_early = Signal()
            m.d.comb += early.eq(Mux(update.en, was_early, change[-1]))
            m.d.sync += was_early.eq(early)
            pull = value.data - (known.data.template >> MEMORY_BITS)
            lesson.append(update.data.template.eq(self._template(m, old, pull, early)))
        m.d.sync += [update.en.eq(learning[3]), update.addr.eq(counted[2]), update.data.eq(0)]
        with m.If(cleared):
            m.d.sync += lesson
        return m

    def _template(self, m: Module, old: data.View, next_pull: Value, early: Value) -> Value:
        """A feature's template once the beat has pulled on it."""
        lessons = Signal(range(2 * LEARNING_BEATS + 2))  # beats learnt, with the present one
        settled = at_least(lessons, 2 * LEARNING_BEATS + 1)
        with m.If(self.learn & ~settled):
            m.d.sync += lessons.eq(lessons + 1)
        m.d.comb += self.trained.eq(at_least(lessons, LEARNING_BEATS))

        pull = Signal(signed(BYTE.width + 1))
        allowed = Signal.like(pull)
        limit = 1 << (PULL_BITS - 1)
        m.d.sync += pull.eq(next_pull)
        with m.If(~settled | ~early & fits(pull, PULL_BITS)):
            m.d.comb += allowed.eq(pull)
        with m.Elif(~early):
            m.d.comb += allowed.eq(Mux(pull[-1], -limit, limit - 1))
        return Mux(lessons == 1, old.last << MEMORY_BITS, old.template + allowed)

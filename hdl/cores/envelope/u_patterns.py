"""Judges each peak of the envelope. `golden.cores.envelope.u_patterns` says how."""

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ....golden.blocks.picker import RIVAL_DISTANCE
from ....golden.cores.envelope import u_patterns as model
from ....golden.cores.envelope.outline import HEIGHT_WIDTH
from ...blocks.arithmetic import at_least, saturate
from ...blocks.vetting import CLARITY, clarity
from ...detector import pulses
from .outline import OUTLINE
from .scorer import SCORE, Scorer

# Which U is being scored: from the last beat (`across`) or from the rim on trial, to a waiting
# rim or to the present (`open`). The `last` one is from the last beat to the rim on trial.
_TAG = data.StructLayout({"valid": 1, "across": 1, "open": 1, "last": 1})

FEED_CYCLES = 3  # from a tag to the scorer: read the queue, measure, add the widths


class UPatterns(wiring.Component):
    """Decides which peaks of the envelope are beats, by the shapes that they make with others.

    Between two beats the envelope draws a U: two peaks, its rims, with a low bed between them. A
    rim is a beat if the Us on both sides of it score better than one U that passes over it. That
    needs the rims to come, so each waits in a queue. When the oldest is due, one scorer goes
    through every U that it bears on, one a clock.

    Ports:
        i: Each sample's rim, or 0, and the bed. They must be held until the output.
        o: Within `cycles` clocks, the `Clarity` of the sample `spec.reach` back.
        margin: By how much the rim on trial passed or failed, or 0 if there was none.
        height: The running height of the beats.
        noisy: That sample lies in a noisy span.
        rival: It has a rim that was dropped, but may have been a beat.

    All outputs are held until the next input. Most samples end after `check`, as no rim is due:

        idle│enter│fetch│check│ scan: the present, each waiting rim, the trial │ drain │decide
        scorer                    │ two clocks each: onward from the trial, and across │
    """

    i: stream.Interface
    o: stream.Interface
    margin: Signal
    height: Signal
    noisy: Signal
    rival: Signal

    def __init__(self, spec: model.UPatternsSpec) -> None:
        self._spec = spec
        schedule = {
            "idle, enter, fetch, check": 4,
            "scan": 2 * (spec.capacity + 1) + 1,
            "drain": FEED_CYCLES + Scorer.cycles,
            "decide": 1,
        }
        self.cycles = sum(schedule.values())
        super().__init__(
            {
                "i": In(pulses(OUTLINE)),
                "o": Out(pulses(CLARITY)),
                "margin": Out(signed(SCORE.width + 2)),
                "height": Out(HEIGHT_WIDTH),
                "noisy": Out(1),
                "rival": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec = self._spec
        m.submodules.scorer = scorer = Scorer(spec)

        now = Signal(range(spec.reach + 1))  # counts samples, and wraps
        since = Signal(range(model.WIDEST + 1), init=model.WIDEST)  # since the last beat
        neglected = Signal(2)  # a bit for each of the last two rims
        head, tail, index = (
            Signal(range(spec.capacity + 1), name=name) for name in ("head", "tail", "index")
        )
        entry = data.StructLayout({"due": len(now), "outline": OUTLINE})
        # The rims that wait for their trial, each with its bed and the time at which it is due.
        m.submodules.queue = queue = Memory(shape=entry, depth=1 << len(head), init=[])
        write, read = queue.write_port(), queue.read_port()
        m.d.comb += [
            write.addr.eq(tail),
            write.data.due.eq(now + spec.reach),
            write.data.outline.eq(self.i.payload),
            read.addr.eq(index),
        ]

        def running_mean(name: str, initial: int, bits: int) -> tuple[Signal, Signal]:
            total = Signal(HEIGHT_WIDTH + bits, init=initial << bits, name=f"{name}_sum")
            return total, total[bits:]

        height_sum, height = running_mean("height", spec.initial, model.HEIGHT_BITS)
        width_sum, width = running_mean("width", model.INITIAL_WIDTH, model.WIDTH_BITS)
        spread_sum, spread = running_mean("spread", model.INITIAL_SPREAD, model.SPREAD_BITS)
        m.d.comb += [
            scorer.usual.height.eq(height),
            scorer.usual.width.eq(width),
            scorer.usual.irregular.eq(at_least(spread, model.REGULAR_SPREAD + 1)),
            self.height.eq(height),
            self.noisy.eq(neglected.any() & (height < self.i.payload.bed + spec.noisy)),
        ]

        tag = Signal(_TAG)
        scored = self._score(m, scorer, tag, read.data, now, since)
        across = Signal(SCORE)  # the best score of a U that passes over the rim on trial
        onward = Signal(SCORE)  # the best score of a U that starts from it
        for best, wanted in ((across, scored.across & ~scored.last), (onward, ~scored.across)):
            with m.If(scored.valid & wanted & (scored.open | (scorer.score > best))):
                m.d.sync += best.eq(scorer.score)

        excess = Signal.like(scorer.excess)
        stray = Signal(HEIGHT_WIDTH)
        m.d.sync += [excess.eq(scorer.excess), stray.eq(abs(scorer.excess))]

        trial = read.data.outline.rim  # once the scan has ended
        depth = Signal(signed(HEIGHT_WIDTH + 1))
        m.d.sync += depth.eq(trial - self.i.payload.bed)
        faint, buried = (depth[-1] | ~at_least(depth[:-1], k) for k in (spec.clean, spec.noisy))

        is_rival = at_least(since, RIVAL_DISTANCE + 1) & (trial + model.RIVAL_DROP >= height)

        m.d.sync += self.o.valid.eq(0)
        with m.FSM() as fsm:
            with m.State("idle"), m.If(self.i.valid):  # waits for a sample
                m.d.sync += [now.eq(now + 1), since.eq(since + (since != model.WIDEST))]
                m.d.sync += [index.eq(head), self.margin.eq(0), self.o.payload.eq(0)]
                m.d.sync += self.rival.eq(0)
                m.next = "enter"
            with m.State("enter"):  # queues its rim, if it has one
                m.d.comb += write.en.eq(1)
                m.d.sync += tail.eq(tail + at_least(self.i.payload.rim, spec.floor))
                overdue = at_least(since, model.OVERDUE) & (now[: model.FADE_BITS] == 0)
                with m.If(overdue & at_least(height, spec.floor + model.FADE_ROOM + 1)):
                    m.d.sync += height_sum.eq(height_sum - 1)
                m.next = "fetch"
            with m.State("fetch"):  # reads the oldest rim
                m.next = "check"
            with m.State("check"):  # puts it on trial if it is due
                due = (head != tail) & (read.data.due == now)
                with m.If(due & at_least(since, spec.narrowest)):
                    m.d.sync += [index.eq(tail), tag.eq(_TAG.const({"valid": 1, "open": 1}))]
                    m.next = "scan"
                with m.Else():
                    with m.If(due):
                        m.d.sync += [head.eq(head + 1), neglected.eq(Cat(1, neglected))]
                        m.d.sync += self.rival.eq(is_rival)
                    m.d.sync += self.o.valid.eq(1)
                    m.next = "idle"
            with m.State("scan"):  # scores the Us, from the present back to the rim on trial
                with m.If(tag.last):
                    m.d.sync += tag.eq(0)
                    m.next = "drain"
                with m.Elif(tag.across):
                    m.d.sync += [index.eq(index - 1), tag.across.eq(0), tag.open.eq(0)]
                with m.Else():
                    m.d.sync += [tag.across.eq(1), tag.last.eq(index == head)]
            with m.State("drain"), m.If(scored.last):  # waits for the last score
                m.d.sync += self.margin.eq(scorer.score + onward - across)
                m.next = "decide"
            with m.State("decide"):  # makes the rim a beat and learns from it, or drops it
                with m.If(self.margin >= 0):
                    m.d.sync += [self.o.payload.eq(clarity(faint, buried)), since.eq(0)]
                    with m.If(since == model.WIDEST):
                        m.d.sync += height_sum.eq(trial << model.HEIGHT_BITS)
                    with m.Else():
                        m.d.sync += height_sum.eq(height_sum + trial - height)
                        m.d.sync += width_sum.eq(width_sum + excess)
                        m.d.sync += spread_sum.eq(spread_sum + stray - spread)
                with m.Else():
                    m.d.sync += self.rival.eq(is_rival)
                m.d.sync += [head.eq(head + 1), neglected.eq(Cat(self.margin < 0, neglected))]
                m.d.sync += self.o.valid.eq(1)
                m.next = "idle"
        m.d.comb += read.en.eq(fsm.ongoing("fetch") | fsm.ongoing("scan"))
        return m

    def _score(
        self,
        m: Module,
        scorer: Scorer,
        tag: data.View,
        entry: data.View,
        now: Signal,
        since: Signal,
    ) -> data.View:
        """Feeds the scorer from the queue's read port; gives `tag` as late as the score."""
        reading, measuring = Signal(_TAG), Signal(_TAG)
        ahead = Signal.like(now)
        outline = Signal(OUTLINE)
        width = ahead + Mux(measuring.across, since, 0)
        m.d.sync += [
            reading.eq(tag),
            measuring.eq(reading),
            ahead.eq(Mux(reading.open, self._spec.reach, entry.due - now)),
            outline.eq(entry.outline),
            scorer.pattern.width.eq(saturate(width, len(since))),
            scorer.pattern.rim.eq(outline.rim),
            scorer.pattern.bed.eq(outline.bed),
            scorer.pattern.open.eq(measuring.open),
        ]
        scoring = [Signal(_TAG, name=f"scoring_{k}") for k in range(Scorer.cycles + 1)]
        m.d.sync += Cat(scoring).eq(Cat(measuring, scoring))
        with m.If(~measuring.across & ~at_least(ahead, self._spec.narrowest)):
            m.d.sync += scoring[0].valid.eq(0)
        return scoring[-1]

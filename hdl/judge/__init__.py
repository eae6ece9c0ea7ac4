"""The judge that `multiband` and `convnet` share. `golden.judge` says what it does and why."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden.blocks.network import Network
from ...golden.blocks.picker import PickerSpec
from ...golden.detector import CLASSES
from ...golden.judge import JudgedParams
from ...golden.judge.probes import UNITY
from ...golden.judge.spec import HOLD, LONGEST_PAUSE, V_MARGIN
from ..blocks.arithmetic import at_least, log2
from ..blocks.network import BYTE, SCORE, SCORE_WIDTH, Networks
from ..blocks.picker import Picker
from ..detector import DECISION, pulses
from .rhythm import Rhythm
from .scanner import ENTRY, LOCATION, Scanner
from .tracker import Tracker

_DECISION_CYCLES = 4  # register the score, two in the picker, register the decision
_PICKER = PickerSpec(1 + SCORE_WIDTH, HOLD, decay=1 + SCORE_WIDTH)


class Judge(wiring.Component):
    """Gives one decision for each sample, having judged the candidate that is due in it, if any.

    Ports:
        advance: Starts a new sample.
        entries: That sample's value in each channel of the history.
        i: After those, whether a candidate is due. Its payload is held until the decision.
        o: The decision, at most `cycles` clocks later.
        ready: Low for the `startup` clocks after a reset.
        frames, proposals: With a `front` network, its inputs and its output. It runs on the
            judge's multiplier, and takes `networks.front_cycles` clocks. It must have run in the
            sample in which a candidate is due.

        i ─► scanner ─► tracker ─► networks ─► picker ─► wait for the R peak's place ─► o
                           ▲───── keep, learn ────┘
    """

    advance: Signal
    entries: stream.Interface
    i: stream.Interface
    o: stream.Interface
    ready: Signal
    frames: stream.Interface
    proposals: stream.Interface

    def __init__(self, params: JudgedParams, front: Network | None = None) -> None:
        self._params, self._has_front, spec = params, bool(front), params.judge
        self._scanner = scanner = Scanner(spec)
        self._tracker = tracker = Tracker(spec, params.classes)
        chosen = (spec.network, spec.classifier) if params.classes else (spec.network,)
        self.networks = networks = Networks(chosen, front)
        self.cycles = scanner.cycles + tracker.cycles + networks.cycles + _DECISION_CYCLES
        if params.classes:  # otherwise nothing waits for the R peak's place
            self.cycles += scanner.placing_cycles + Rhythm.cycles
        self.startup = max(scanner.startup, networks.startup)
        self.score = Signal(SCORE)

        ports = {
            "advance": In(1),
            "entries": In(pulses(ENTRY)),
            "i": In(pulses(1)),
            "o": Out(pulses(DECISION)),
            "ready": Out(1),
        }
        shared = {"frames": In(pulses(BYTE)), "proposals": Out(pulses(SCORE))}
        super().__init__(ports | (shared if front else {}))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.scanner = scanner = self._scanner
        m.submodules.tracker = tracker = self._tracker
        m.submodules.networks = networks = self.networks
        m.submodules.picker = picker = Picker(_PICKER)
        wiring.connect(m, wiring.flipped(self.entries), scanner.entries)
        due = self.i.payload
        m.d.comb += [
            self.ready.eq(scanner.ready & networks.ready),
            scanner.advance.eq(self.advance),
            scanner.i.valid.eq(self.i.valid & due),
        ]
        judged = networks.o.valid
        if self._has_front:
            judged = self._share_the_networks(m, tracker)
        else:
            wiring.connect(m, tracker.o, networks.i)

        # With no candidate, the picker gets a score of zero at once. The bit below the score lets
        # a near miss be picked too, but only where no beat is.
        beat_score = networks.o.payload[0]
        close = Signal()
        best = Signal(DECISION)  # the decision on the candidate that the picker holds
        m.d.sync += [
            picker.i.valid.eq(self.i.valid & ~due | judged),
            self.score.eq(Mux(due, beat_score, 0)),
            close.eq(due & networks.close[0]),
        ]
        picked = picker.o.valid & picker.o.payload
        is_beat = picked & best.beat
        m.d.comb += [
            picker.i.payload.eq(Cat(close, self.score)),
            tracker.keep.eq(picker.leads),
            tracker.learn.eq(is_beat),
        ]

        pause = Signal(range(LONGEST_PAUSE + 1), init=LONGEST_PAUSE)  # since the last beat
        m.d.sync += scanner.i.payload.eq(log2(pause) - UNITY)
        with m.If(is_beat):
            m.d.sync += pause.eq(HOLD)
        with m.Elif(self.advance & (pause != LONGEST_PAUSE)):
            m.d.sync += pause.eq(pause + 1)

        if self._params.classes:
            self._add_the_rhythm(m, pause)
        else:
            wiring.connect(m, scanner.o, tracker.i)

        location = Signal(LOCATION)  # where in the search that candidate's R peak lies
        negative = Signal()
        with m.If(picker.leads):
            m.d.sync += [location.eq(scanner.location.payload), negative.eq(scanner.negative)]
            self._decide_on_candidate(m, best)

        # A decision waits the longer, the later in the search the R peak lay.
        waiting = Signal(DECISION)  # a picked decision, until its R peak's sample is due
        countdown = Signal.like(location)  # samples until then
        with m.If(is_beat):
            m.d.sync += scanner.was_negative.eq(negative)
        had_rival = Signal()  # a candidate lost that might have been a beat of its own
        with m.If(picker.i.valid & picker.waiting & best.beat & picker.i.payload.any()):
            m.d.sync += had_rival.eq(1)
        with m.If(picked):
            m.d.sync += [countdown.eq(location), waiting.eq(best), had_rival.eq(0)]
            m.d.sync += waiting.doubt.eq(best.doubt | had_rival)
        with m.Elif(picker.o.valid & (countdown == 0)):
            m.d.sync += waiting.eq(0)
        with m.Elif(picker.o.valid):
            m.d.sync += countdown.eq(countdown - 1)
        m.d.sync += self.o.valid.eq(picker.o.valid)
        m.d.comb += self.o.payload.eq(Mux(countdown == 0, waiting, 0))
        return m

    def _decide_on_candidate(self, m: Module, decision: data.View) -> None:
        """Sets `decision` to what the scores make of it: a beat with its flags, or else a gap."""
        _, noise_score, *class_scores = self.networks.o.payload
        noisy = at_least(noise_score, self._params.noisy_score)
        m.d.sync += [
            decision.beat.eq(1),
            decision.gap.eq(0),
            decision.doubt.eq(~at_least(self.score, self._params.sure_score)),
            decision.noise.eq(noisy),
        ]
        if class_scores:
            s, v = class_scores
            n_code, s_code, v_code = map(CLASSES.index, "NSV")
            kind = Mux(v > s + V_MARGIN, v_code, Mux(s.any(), s_code, Mux(v.any(), 0, n_code)))
            m.d.sync += decision["class"].eq(Mux(self._tracker.trained & ~noisy, kind, 0))
        with m.If(self.score == 0):
            m.d.sync += decision.eq(DECISION.const({"gap": 1}))

    def _add_the_rhythm(self, m: Module, pause: Signal) -> None:
        """The tracker gets the scanner's features, and then the two that time the R peak."""
        m.submodules.rhythm = rhythm = Rhythm()
        scanner, tracker = self._scanner, self._tracker
        wiring.connect(m, scanner.location, rhythm.i)
        m.d.comb += [
            rhythm.pause.eq(pause),
            rhythm.keep.eq(tracker.keep),
            rhythm.learn.eq(tracker.learn),
            tracker.i.valid.eq(scanner.o.valid | rhythm.o.valid),
            tracker.i.payload.eq(Mux(rhythm.o.valid, rhythm.o.payload, scanner.o.payload)),
        ]

    def _share_the_networks(self, m: Module, tracker: Tracker) -> Signal:
        """Gives the front network its turns. Returns the pulse that ends the judge's own."""
        networks = self.networks
        proposed = Signal()  # the front has run in this sample, so the next job is the judge's
        judged = Signal()
        with m.If(networks.o.valid):
            m.d.sync += proposed.eq(~proposed)
        with m.Elif(networks.skip):
            m.d.sync += proposed.eq(0)
        m.d.comb += [
            networks.i.valid.eq(self.frames.valid | tracker.o.valid),
            networks.i.payload.eq(Mux(proposed, tracker.o.payload, self.frames.payload)),
            networks.skip.eq(proposed & self.i.valid & ~self.i.payload),
            self.proposals.valid.eq(networks.o.valid & ~proposed),
            self.proposals.payload.eq(networks.o.payload[-1]),
            judged.eq(networks.o.valid & proposed),
        ]
        return judged

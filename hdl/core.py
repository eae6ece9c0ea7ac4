"""A whole core: the shell that all detectors share, around one of them."""

from amaranth import Module, Mux, Signal, Value, signed, unsigned
from amaranth.hdl import Assert, Cover, Fragment
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..golden.params import CoreParams
from . import formal, registry
from .blocks.adapter import Adapter
from .blocks.guard import Guard
from .blocks.heights import Check, Gaps, HeightGate, StandstillWatch
from .blocks.holder import Holder
from .blocks.noise import WithNoise
from .blocks.reporter import Reporter, beat_layout


def trigger_port(params: CoreParams) -> dict[str, wiring.Member]:
    """The `trigger` output, if that core has one."""
    return {"trigger": Out(1)} if params.triggers else {}


class Core(wiring.Component):
    """Turns samples into beats.

    Ports:
        i: Samples, in `params.encoding`. The next is taken within `cycles` clocks of the last.
        o: Beats, each at most `params.latency` samples after its R peak. While one waits, the core
            stalls, so none is ever dropped. One that has a `trigger` goes on, and drops them.
        trigger: Only if `params.triggers`. A pulse for each beat, whether that is taken or not.
    """

    i: stream.Interface
    o: stream.Interface
    trigger: Signal

    def __init__(self, params: CoreParams) -> None:
        self.params = params
        detector = registry.detector(params)
        if params.noise:
            detector = WithNoise(detector, params.detector_delay, params.noise)
        self._detector = detector
        self._adapter = adapter = None if params.adapter.is_identity else Adapter(params.adapter)

        turn = 1 + detector.cycles + 2  # offer the ECG; detect; judge the decision, give its beat
        self.cycles = adapter.cycles + adapter.outputs * turn + 1 if adapter else turn
        """Most clocks from taking a sample to being ready for the next, with `o.ready` high."""
        self.startup = detector.startup
        """Clocks by which the first sample after a reset may take longer."""

        self.taps: dict[str, Value | Signal] = {
            "ecg": detector.i.payload,
            **detector.taps,
            "decision": detector.o.payload.as_value(),
        }
        """The stages of `params.stages`, which are stable while `taps_valid` is high."""
        self.taps_valid = detector.o.valid

        super().__init__(
            {
                "i": In(stream.Signature((unsigned if params.zero_code else signed)(params.width))),
                "o": Out(stream.Signature(beat_layout(params.reporter))),
                **trigger_port(params),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.guard = guard = Guard(self.params.guard)
        # Offset binary is two's complement with its top bit inverted.
        zero_code = self.params.zero_code
        m.d.comb += [
            guard.i.payload.eq(self.i.payload ^ zero_code if zero_code else self.i.payload),
            guard.i.valid.eq(self.i.valid),
            self.i.ready.eq(guard.i.ready),
        ]
        source = guard.o
        if self._adapter:
            m.submodules.adapter = self._adapter
            wiring.connect(m, guard.o, self._adapter.i)
            source = self._adapter.o

        m.submodules.detector = detector = self._detector
        m.submodules.reporter = reporter = Reporter(self.params.reporter)
        beats = reporter.o
        if self.params.triggers:
            m.submodules.holder = holder = Holder(beat_layout(self.params.reporter))
            wiring.connect(m, beats, holder.i)
            beats = holder.o
            m.d.comb += self.trigger.eq(detector.taps["trigger"])
        wiring.connect(m, beats, wiring.flipped(self.o))

        # One sample at a time, and only when the reporter will have room for its decision.
        busy = Signal()
        m.d.comb += [
            detector.i.valid.eq(source.valid & ~busy & reporter.i.ready),
            detector.i.payload.eq(source.payload.ecg),
            source.ready.eq(detector.o.valid),
        ]
        m.d.sync += busy.eq((busy | detector.i.valid & detector.i.ready) & ~detector.o.valid)

        decision = detector.o.payload
        for name, check in self._checks().items():
            m.submodules[name] = check
            m.d.comb += [
                check.step.eq(detector.o.valid),
                check.ecg.eq(source.payload.ecg),
                check.gap.eq(source.payload.gap),
                check.i.eq(decision),
            ]
            decision = check.o
        m.d.comb += [reporter.i.valid.eq(detector.o.valid), reporter.i.payload.eq(decision)]

        if platform == formal.PLATFORM:
            self._state_properties(m, busy, source, reporter)
        return m

    def _checks(self) -> dict[str, Check]:
        """What each decision passes on its way to the reporter, in order."""
        least, delay = self.params.gated_height, self.params.decision_delay
        gate: dict[str, Check] = {"gate": HeightGate(least, delay)} if least else {}
        if self.params.vets:
            return gate | {"standstill": StandstillWatch(delay)}
        return gate | {"gaps": Gaps(delay)}

    def _state_properties(
        self, m: Module, busy: Signal, source: stream.Interface, reporter: Reporter
    ) -> None:
        detector = self._detector
        # No decision is lost, however long a beat has waited on `o`.
        m.d.comb += Assert(~detector.o.valid | busy)
        m.d.comb += Assert(~busy | source.valid & reporter.i.ready)

        # Ready again within `cycles`, not counting back-pressure and the clearing after a reset.
        waited = Signal(range(self.cycles + 1))
        excused = ~busy & (self.o.valid & ~self.o.ready | ~detector.i.ready)
        m.d.sync += waited.eq(Mux(self.i.ready, 0, waited + ~excused))
        m.d.comb += [Assert(waited < self.cycles), Cover(waited == self.cycles - 1)]

        # What induction needs to know of the state, for a core with no rate adapter.
        m.d.comb += Assert(busy == (detector.age != 0))
        m.d.comb += Assert(self.i.ready | (waited <= detector.age + reporter.i.ready))


def clocks_per_sample(params: CoreParams) -> int:
    """`Core.cycles`, for callers that have no use for the gateware itself."""
    core = Core(params)
    Fragment.get(core, None)  # Amaranth warns of a design that is never elaborated
    return core.cycles

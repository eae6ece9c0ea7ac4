"""`trigger`: a convolutional network that looks only back, and gives a pulse at the R wave."""

from amaranth import Cat, Module, Mux, Signal, Value

from ....golden.blocks.vetting import Clarity
from ....golden.cores.trigger import TriggerParams, spec
from ...blocks.arithmetic import at_least
from ...blocks.heights import HeightGate
from ...blocks.network import Networks
from ...blocks.scaler import Scaler
from ...blocks.vetting import Vetter, clarity
from ...detector import Detector
from .lock_out import LockOut
from .pulse import Pulser

_FIRING_CYCLES = 2  # compare the scores; pass the lock-out


class Trigger(Detector):
    """Every fourth sample ends a frame, and runs the network over the last 2.7 s. The core fires
    as soon as that says clearly, or twice in a row, that a QRS complex is under way.

        any sample    scaler           compare  lock-out  vetter and pulser
        a frame       scaler  network  compare  lock-out  vetter and pulser
    """

    def __init__(self, params: TriggerParams) -> None:
        super().__init__()
        self._params = params
        self._scaler = scaler = Scaler()
        self._network = network = Networks((), spec.NETWORK)
        self._vetter = vetter = Vetter(params.vetter)
        self._pulser = pulser = Pulser(params.pulse)

        self.cycles = scaler.cycles + network.front_cycles + _FIRING_CYCLES + vetter.cycles
        self.startup = network.startup
        self.taps = {
            "scale": scaler.scale,
            "scaled": scaler.o.payload,
            "score": network.o.payload[0],
            "noisiness": network.o.payload[1],
            "clarity": vetter.i.payload,
            "trigger": pulser.o,
        }

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.lock_out = lock_out = LockOut(self._params.lock_out)
        m.submodules.vetter = vetter = self._vetter
        m.submodules.pulser = pulser = self._pulser
        scored = self._score(m)
        score, noisiness = self._network.o.payload

        m.d.sync += [lock_out.step.eq(scored), vetter.i.valid.eq(lock_out.step)]
        likely = at_least(score, self._params.firing_score)
        clear = at_least(score, spec.CLEAR_SCORE)
        was_likely = Signal(spec.FRAME)  # at each of the last samples, newest first
        high = self._await_height(m, scored, likely & (clear | was_likely[-1]))
        with m.If(scored):
            m.d.sync += was_likely.eq(Cat(likely, was_likely))
            m.d.sync += [lock_out.high.eq(high), lock_out.sure.eq(at_least(score, spec.SURE_SCORE))]

        faint = ~clear | at_least(noisiness, spec.FAINT_NOISINESS)
        buried = at_least(noisiness, spec.BURIED_NOISINESS)
        m.d.comb += [
            vetter.i.payload.eq(Mux(lock_out.fires, clarity(faint, buried), Clarity.NO_BEAT)),
            pulser.step.eq(vetter.i.valid),
            pulser.i.eq(lock_out.fires),
            self.o.valid.eq(vetter.o.valid),
            self.o.payload.eq(vetter.o.payload),
        ]
        if self._params.vetting:
            m.d.comb += self.o.payload.gap.eq(vetter.o.payload.gap | lock_out.gap)
        return m

    def _score(self, m: Module) -> Value:
        """Scales each sample, and passes it to the network. High once its scores are up to date."""
        m.submodules.scaler = scaler = self._scaler
        m.submodules.network = network = self._network
        taken = self.i.valid & network.ready
        m.d.comb += [
            self.i.ready.eq(network.ready),
            scaler.i.valid.eq(taken),
            scaler.i.payload.eq(self.i.payload),
            # The size of the sample before stands in for an envelope, which would delay it.
            scaler.envelope.valid.eq(taken),
            scaler.envelope.payload.eq(scaler.log),
            network.i.valid.eq(scaler.o.valid),
            network.i.payload.eq(scaler.o.payload),
        ]
        phase = Signal(range(spec.FRAME))  # the sample's place in its frame
        with m.If(scaler.o.valid):
            m.d.sync += phase.eq(phase + 1)
        return network.o.valid | scaler.o.valid & (phase != spec.FRAME - 1)

    def _await_height(self, m: Module, step: Value, high: Value) -> Value:
        """Holds `high` back until the ECG has swung by `least_height`."""
        if not self._params.awaited_height:
            return high
        m.submodules.gate = gate = HeightGate(self._params.awaited_height, 0)
        m.d.comb += [gate.step.eq(step), gate.ecg.eq(self.i.payload), gate.i.beat.eq(high)]
        return gate.o.beat

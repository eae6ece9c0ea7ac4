"""`convnet`: a dilated convolutional network proposes beats, and `multiband`'s judge decides."""

from amaranth import Module, Signal
from amaranth.lib import wiring

from ....golden.cores.convnet import ConvnetParams
from ....golden.cores.convnet.spec import DECIMATION, FRAME, PROPOSAL_OFFSET, PROPOSER
from ...blocks.network import SCORE, SCORE_WIDTH
from ...blocks.picker import SlopePeaks
from ...blocks.scaler import Scaler
from ...detector import Detector
from ...judge import Judge
from ...judge.bands import Bands

_PROPOSING_CYCLES = 4  # register the proposal, two to find a peak, one to register that


class Convnet(Detector):
    """Every eighth sample ends a frame, and runs the convolutional network on the judge's
    multiplier. If the frame before was a peak of its output, the judge then takes its own turn.

        any sample    filters  scaler                                  decision
        a frame       filters  scaler  proposer  peak?                 decision
        a candidate   filters  scaler  proposer  peak!  judge          decision
    """

    def __init__(self, params: ConvnetParams) -> None:
        super().__init__()
        self._channels = params.judge.channels
        self._bands = bands = Bands(self._channels)
        self._scaler = scaler = Scaler()
        self._judge = judge = Judge(params, PROPOSER)
        self._proposal = Signal(SCORE, name="proposal")

        proposing = scaler.cycles + judge.networks.front_cycles + _PROPOSING_CYCLES
        self.cycles = bands.bank.cycles + proposing + judge.cycles
        self.startup = max(bands.bank.startup, judge.startup)
        self.taps = {
            **bands.taps,
            "scale": scaler.scale,
            "scaled": scaler.o.payload,
            "proposal": self._proposal,
            "candidate": judge.i.payload,
            "score": judge.score,
        }

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.bands = bands = self._bands
        m.submodules.scaler = scaler = self._scaler
        m.submodules.peaks = peaks = SlopePeaks(SCORE_WIDTH)
        m.submodules.judge = judge = self._judge
        wiring.connect(m, judge.o, wiring.flipped(self.o))
        entry = bands.entries.payload
        m.d.comb += [
            bands.i.payload.eq(self.i.payload),
            bands.i.valid.eq(self.i.valid & judge.ready),
            self.i.ready.eq(bands.i.ready & judge.ready),
            judge.advance.eq(self.i.valid & self.i.ready),
            scaler.envelope.valid.eq(
                bands.entries.valid & (entry.channel == self._channels.index("envelope"))
            ),
            scaler.envelope.payload.eq(entry.log),
            scaler.i.valid.eq(bands.bank.fresh["a1"]),
            scaler.i.payload.eq(bands.bank.result),
        ]

        phase = Signal(range(FRAME))
        ends_frame = phase == FRAME - 1
        with m.If(scaler.o.valid):
            m.d.sync += phase.eq(phase + 1)
        m.d.comb += [
            judge.frames.valid.eq(scaler.o.valid & (phase % DECIMATION == DECIMATION - 1)),
            judge.frames.payload.eq(scaler.o.payload),
            peaks.i.payload.eq(self._proposal),
        ]
        m.d.sync += peaks.i.valid.eq(judge.proposals.valid)
        with m.If(judge.proposals.valid):
            m.d.sync += self._proposal.eq(judge.proposals.payload)

        decided = peaks.o.valid | scaler.o.valid & ~ends_frame
        m.d.sync += judge.i.valid.eq(decided)
        with m.If(decided):
            m.d.sync += judge.i.payload.eq(peaks.o.valid & peaks.o.payload.any())

        # The proposal goes into the history as the judge starts, well before its first read.
        m.d.comb += [
            judge.entries.valid.eq(bands.entries.valid | judge.i.valid),
            judge.entries.payload.eq(entry),
        ]
        with m.If(judge.i.valid):
            m.d.comb += [
                judge.entries.payload.channel.eq(self._channels.index("proposal")),
                judge.entries.payload.log.eq(self._proposal + PROPOSAL_OFFSET),
                judge.entries.payload.sign.eq(0),
            ]
        return m

"""A convolutional network's input. `golden.blocks.scaler` says what it does and why."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden.blocks import scaler_spec as spec
from ...golden.units import WIDTH
from ..detector import pulses
from .arithmetic import at_least, log2, magnitude, rectify
from .network import BYTE
from .table import table

_STAGES = ("swing", "size", "log", "ratio", "look up", "sign")
_RATIO = _STAGES.index("ratio")


class Scaler(wiring.Component):
    """Takes the baseline out of a sample, and compresses it against the signal's running size.

    Ports:
        envelope: The envelope's logarithm, which moves `scale` three clocks later.
        i: The low-passed sample, in the same clock as the envelope or a later one.
        o: The scaled sample, `cycles` clocks later. It is held until the next one.
        log: The logarithm of that sample's size, which is held likewise.

    The envelope joins the sample's pipeline at its fourth stage, so that they share the subtractor
    and the table of compressed values:

        i         swing  size  log  ratio  look up  sign ─► o
        envelope                    ratio  look up  move the scale
    """

    envelope: stream.Interface
    i: stream.Interface
    o: stream.Interface
    scale: Signal
    log: Signal

    cycles = len(_STAGES)

    def __init__(self) -> None:
        super().__init__(
            {
                "envelope": In(pulses(8)),
                "i": In(pulses(signed(WIDTH))),
                "o": Out(pulses(BYTE)),
                "scale": Out(8),
                "log": Out(8),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # The compressed size of a sample, by the logarithm of its ratio to the scale.
        m.submodules.curve = curve = table([{"size": size} for size in spec.COMPRESSED])
        compressed = curve.read_port()

        # Bit k says that stage k's result is new.
        sample_at = Signal(len(_STAGES))
        envelope_at = Signal(2)
        m.d.sync += [
            sample_at.eq(sample_at << 1 | self.i.valid),
            envelope_at.eq(envelope_at << 1 | self.envelope.valid),
        ]

        baseline = Signal(signed(WIDTH + spec.BASELINE_SHIFT))
        swing = Signal(signed(WIDTH + 1))
        size = Signal(spec.SWING_WIDTH)
        ratio = Signal(signed(9))
        with m.If(self.i.valid):
            m.d.sync += swing.eq(self.i.payload - (baseline >> spec.BASELINE_SHIFT))
        with m.If(sample_at[0]):
            m.d.sync += baseline.eq(baseline + swing)
        m.d.sync += [
            size.eq(magnitude(swing, spec.SWING_WIDTH)),
            self.log.eq(log2(size)),
            ratio.eq(Mux(sample_at[_RATIO - 1], self.log, self.envelope.payload) - self.scale),
        ]
        m.d.comb += compressed.addr.eq(rectify(ratio + curve.depth // 2, len(compressed.addr)))

        total = Signal(
            len(self.scale) + spec.SCALE_SHIFT, init=spec.FIRST_SCALE << spec.SCALE_SHIFT
        )
        found = compressed.data.size
        rises = at_least(found, spec.MEAN_COMPRESSED + 1)
        m.d.comb += self.scale.eq(total >> spec.SCALE_SHIFT)
        with m.If(envelope_at[-1] & (rises | at_least(self.scale, spec.SCALE_FLOOR))):
            m.d.sync += total.eq(total + (found - spec.MEAN_COMPRESSED))

        with m.If(sample_at[-2]):
            m.d.sync += self.o.payload.eq(found ^ swing[-1].replicate(BYTE.width))
        m.d.comb += self.o.valid.eq(sample_at[-1])
        return m

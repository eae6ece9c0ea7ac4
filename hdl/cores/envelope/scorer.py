"""The amplitude and angle tests of one U pattern, as a pipeline."""

from amaranth import Module, Mux, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ....golden.cores.envelope.outline import HEIGHT_WIDTH
from ....golden.cores.envelope.u_patterns import WIDEST, UPatternsSpec
from ...blocks.arithmetic import log2, rectify

SCORE = signed(HEIGHT_WIDTH + 4)  # no loss is more than four times a height, and there are three
PATTERN = data.StructLayout(
    {"width": range(WIDEST + 1), "rim": HEIGHT_WIDTH, "bed": HEIGHT_WIDTH, "open": 1}
)
USUAL = data.StructLayout({"height": HEIGHT_WIDTH, "width": HEIGHT_WIDTH, "irregular": 1})


class Scorer(wiring.Component):
    """Scores one U pattern in every clock.

    Ports:
        pattern: The U's width, its far rim and the bed there, and whether it is still `open`.
        usual: What the recent beats were like. It must be held while any U is in the pipeline.
        score: `cycles` clocks later, the tolerance less the U's losses.
        excess: With it, by how much the U is wider than usual.
    """

    pattern: data.View
    usual: data.View
    score: Signal
    excess: Signal

    cycles = 4  # measure, compare, weigh, sum

    def __init__(self, spec: UPatternsSpec) -> None:
        self._spec = spec
        super().__init__(
            {
                "pattern": In(PATTERN),
                "usual": In(USUAL),
                "score": Out(SCORE),
                "excess": Out(signed(HEIGHT_WIDTH + 1)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec, pattern, usual = self._spec, self.pattern, self.usual

        def stage(name: str, value: Value) -> Signal:
            register = Signal(value.shape(), name=name)
            m.d.sync += register.eq(value)
            return register

        width = stage("width", log2(pattern.width))
        low = stage("low", rectify(usual.height - pattern.rim, HEIGHT_WIDTH))
        depth = stage("depth", pattern.rim - pattern.bed)
        is_open = stage("open_1", pattern.open)

        excess = stage("excess_2", width - usual.width)
        credit = stage("credit", spec.tolerance - low - low[1:])
        shallow = stage("shallow", rectify(spec.clean - depth, HEIGHT_WIDTH + 1))
        is_open = stage("open_2", is_open)

        narrow = Mux(is_open, 0, (~excess[:-1]).shift_left(2) >> (shallow == 0))
        loss = Mux(excess[-1], narrow, excess[:-1].shift_left(1)) >> usual.irregular
        angle_loss = stage("angle_loss", loss)
        amplitude = stage("amplitude", Mux(is_open, 0, credit - shallow))
        excess = stage("excess_3", excess)

        m.d.sync += [self.score.eq(amplitude - angle_loss), self.excess.eq(excess)]
        return m

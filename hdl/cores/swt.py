"""`swt`: wavelet cascade, moving-average threshold, slope peaks, the largest within a hold time."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring

from ...golden.blocks.vetting import WARY, Clarity
from ...golden.cores.swt import (
    BURIED_HALVES,
    FAINT_HALVES,
    FILLING_FLOORS,
    MAGNITUDE_WIDTH,
    SwtParams,
)
from ..blocks.arithmetic import add_or_subtract, at_least, load_or_clear, magnitude
from ..blocks.fir import FirBank
from ..blocks.picker import Picker, SlopePeaks
from ..blocks.vetting import CLARITY, Vetter, clarity
from ..detector import Detector

THRESHOLD_HALVES = 2


class Swt(Detector):
    """One adder and one RAM filter the signal. The decision is made while they finish.

    The bank gives `d4` first and `a1` last, so the decision adds no clocks:

        bank     expired│ d4 │     a3     │     a2     │     a1     │► decision
        decision             │rectify│peaks│compare│pick│vet│

    One comparator serves for the threshold and for the peak's clarity. It meets a bar that rises
    by half the threshold in each clock.
    """

    def __init__(self, params: SwtParams) -> None:
        super().__init__()
        self._params = params
        self._bank = bank = FirBank(params.bank)
        self._picker = picker = Picker(params.picker)
        self.cycles, self.startup, self.age = bank.cycles, bank.startup, bank.age
        comparing = 1 + FAINT_HALVES + 1
        deciding = 1 + SlopePeaks.cycles + comparing + picker.cycles + Vetter.cycles
        assert bank.ready_after["d4"] + deciding <= bank.cycles

        floor = params.floor_counts << params.mean_shift
        self._magnitude = Signal(MAGNITUDE_WIDTH, name="magnitude")
        self._sum = Signal(
            range((params.mean_length << MAGNITUDE_WIDTH) + floor), init=floor, name="sum"
        )
        self._peak = Signal(MAGNITUDE_WIDTH, name="peak")
        self._clarity = Signal(CLARITY, name="clarity")
        self.taps = {
            **{name: bank.outputs[name] for name in ("a1", "a2", "a3", "d4")},
            "magnitude": self._magnitude,
            "threshold": self._sum[params.mean_shift :],
            "peak": self._peak,
            "clarity": self._clarity,
        }

    def elaborate(self, platform: object) -> Module:
        m = Module()
        params = self._params
        m.submodules.bank = bank = self._bank
        m.submodules.peaks = peaks = SlopePeaks(MAGNITUDE_WIDTH)
        m.submodules.picker = picker = self._picker
        m.submodules.vetter = vetter = Vetter(params.vetting, WARY)
        wiring.connect(m, wiring.flipped(self.i), bank.i)

        # The value that leaves the mean comes first, so one rectifier and one adder serve both.
        leaving = Signal()
        entering = Signal()
        m.d.sync += [leaving.eq(bank.fresh["expired"]), entering.eq(bank.fresh["d4"])]
        with m.If(bank.fresh["expired"] | bank.fresh["d4"]):
            m.d.sync += self._magnitude.eq(magnitude(bank.result, MAGNITUDE_WIDTH))
        with m.If(leaving | entering):
            m.d.sync += self._sum.eq(add_or_subtract(self._sum, self._magnitude, leaving))

        filled = Signal()
        with m.If(leaving & self._magnitude.any()):
            m.d.sync += filled.eq(1)

        m.d.comb += [peaks.i.valid.eq(entering), peaks.i.payload.eq(self._magnitude)]
        peak = peaks.o.payload
        if params.vetting:
            compared, passes, leader = self._compare_in_steps(m, peaks, picker)
        else:
            compared, passes, leader = peaks.o.valid, peak >= self.taps["threshold"], Clarity.CLEAR

        m.d.sync += picker.i.valid.eq(compared)
        high_enough = passes & (filled | at_least(peak, FILLING_FLOORS * params.floor_counts))
        load_or_clear(m, self._peak, peak, when=compared, keep=high_enough)

        m.d.comb += [
            picker.i.payload.eq(self._peak),
            self._clarity.eq(Mux(picker.o.payload, leader, Clarity.NO_BEAT)),
            vetter.i.valid.eq(picker.o.valid),
            vetter.i.payload.eq(self._clarity),
            self.o.payload.eq(vetter.o.payload),
            self.o.valid.eq(bank.done),
        ]
        return m

    def _compare_in_steps(
        self, m: Module, peaks: SlopePeaks, picker: Picker
    ) -> tuple[Value, Value, Value]:
        """When the peak has been compared, whether it passes, and the picker's leader's clarity."""
        threshold = self.taps["threshold"]
        bar = Signal(len(threshold) + 2)  # twice what the peak is compared with
        turn = Signal(FAINT_HALVES + 1)  # one-hot: the bar stands at one half, two halves...
        reached = Signal(FAINT_HALVES)  # for each of those
        m.d.sync += turn.eq(Cat(peaks.o.valid, turn))
        with m.If(turn[-1]):
            m.d.sync += bar.eq(0)
        with m.Elif(peaks.o.valid | turn.any()):
            m.d.sync += bar.eq(bar + threshold)
        with m.If(turn[:-1].any()):
            m.d.sync += reached.eq(Cat(reached[1:], peaks.o.payload >= bar[1:]))

        leader = Signal(CLARITY)
        with m.If(picker.leads):
            m.d.sync += leader.eq(clarity(~reached[FAINT_HALVES - 1], ~reached[BURIED_HALVES - 1]))
        return turn[-1], reached[THRESHOLD_HALVES - 1], leader

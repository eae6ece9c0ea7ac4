"""`swt`: wavelet cascade, moving-average threshold, slope peaks, the largest within a hold time."""

from typing import NamedTuple

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring

from ...golden.blocks.vetting import Clarity
from ...golden.cores.swt import (
    BURIED_HALVES,
    FAINT_HALVES,
    FILLING_FLOORS,
    LEAST_FLOORS,
    MAGNITUDE_WIDTH,
    SwtParams,
)
from ..blocks.arithmetic import add_or_subtract, at_least, load_or_clear, magnitude
from ..blocks.fir import FirBank
from ..blocks.picker import Picker, SlopePeaks
from ..blocks.vetting import CLARITY, Vetter, clarity
from ..detector import Detector

THRESHOLD_HALVES = 2


class _Peak(NamedTuple):
    """What the slope peak detector says of a peak, from the clock of `valid` on."""

    valid: Value
    passes: Value
    weak: Value = Value.cast(0)
    buried: Value = Value.cast(0)
    faint: Value = Value.cast(0)


class Swt(Detector):
    """The stationary wavelet detector of Rif'an, Rieger and Wang (2020), in the paper's steps.

    1. The wavelet cascade filters the ECG down to `d4`, the band of the QRS complex.
    2. The moving-average threshold is a multiple of the mean of |d4|.
    3. The slope peak detector finds where |d4| stops rising, at or above that threshold.

    The paper takes every such peak for a beat. A fourth step keeps only the largest within a hold
    time, and vets it.

    The cascade runs on one adder. It gives `d4` first and `a1` last, so the other steps work while
    it finishes, and add no clocks:

        cascade  expired│ d4 │     a3     │     a2     │     a1     │► decision
        steps 2 to 4         │rectify│peaks│compare│pick│vet│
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
        largest_sum = (params.mean_length << MAGNITUDE_WIDTH) + floor
        self._magnitude = Signal(MAGNITUDE_WIDTH, name="magnitude")  # |d4|, saturated
        self._sum = Signal(range(largest_sum), init=floor, name="sum")  # the floor, and recent |d4|
        self._peak = Signal(MAGNITUDE_WIDTH, name="peak")  # a peak that passed the threshold, or 0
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
        self._wavelet_cascade(m)
        magnitude_valid, filled = self._moving_average_threshold(m)
        peak = self._slope_peak_detector(m, magnitude_valid, filled)
        self._pick_and_vet(m, peak)
        return m

    def _wavelet_cascade(self, m: Module) -> None:
        """Step 1. The bank also gives `expired`, the `d4` that now leaves the moving average."""
        m.submodules.bank = self._bank
        wiring.connect(m, wiring.flipped(self.i), self._bank.i)

    def _moving_average_threshold(self, m: Module) -> tuple[Value, Value]:
        """Step 2. Gives the pulse with which |d4| is new, and whether the window has filled.

        The threshold is the top bits of the window's sum. The expired value leaves the bank before
        the new one, so one rectifier and one adder serve both.
        """
        bank = self._bank
        subtracting = Signal()  # `magnitude` is the expired value, to be taken off the sum
        adding = Signal()  # `magnitude` is the new value, to be added to the sum
        m.d.sync += [subtracting.eq(bank.fresh["expired"]), adding.eq(bank.fresh["d4"])]
        with m.If(bank.fresh["expired"] | bank.fresh["d4"]):
            m.d.sync += self._magnitude.eq(magnitude(bank.result, MAGNITUDE_WIDTH))
        with m.If(subtracting | adding):
            m.d.sync += self._sum.eq(add_or_subtract(self._sum, self._magnitude, subtracting))

        filled = Signal()  # a whole window of signal has come in since the reset
        with m.If(subtracting & self._magnitude.any()):
            m.d.sync += filled.eq(1)
        return adding, filled

    def _slope_peak_detector(self, m: Module, valid: Value, filled: Value) -> _Peak:
        """Step 3. Loads `peak`, and says when, and how it compares with the threshold."""
        params = self._params
        m.submodules.peaks = peaks = SlopePeaks(MAGNITUDE_WIDTH)
        m.d.comb += [peaks.i.valid.eq(valid), peaks.i.payload.eq(self._magnitude)]
        peak = peaks.o.payload
        if params.vetting:
            found = self._compare_in_halves(m, peaks)
        else:
            found = _Peak(peaks.o.valid, passes=peak >= self.taps["threshold"])

        least = (at_least(peak, k * params.floor_counts) for k in (LEAST_FLOORS, FILLING_FLOORS))
        high_enough = found.passes & Mux(filled, *least)
        load_or_clear(m, self._peak, peak, when=found.valid, keep=high_enough)
        return found

    def _compare_in_halves(self, m: Module, peaks: SlopePeaks) -> _Peak:
        """Vetting asks how far the peak is above the threshold, or below it.

        One comparator answers that: in successive clocks it sets the peak against one half of the
        threshold, two halves, and so on.
        """
        threshold = self.taps["threshold"]
        halves = Signal(FAINT_HALVES + 1)  # one-hot: how many halves of the threshold are summed
        multiple = Signal(len(threshold) + 2)  # their sum, with one fractional bit
        reached = Signal(FAINT_HALVES)  # bit k: the peak reaches k + 1 halves of the threshold
        m.d.sync += halves.eq(Cat(peaks.o.valid, halves))
        with m.If(halves[-1]):
            m.d.sync += multiple.eq(0)
        with m.Elif(peaks.o.valid | halves.any()):
            m.d.sync += multiple.eq(multiple + threshold)
        with m.If(halves[:-1].any()):
            m.d.sync += reached.eq(Cat(reached[1:], peaks.o.payload >= multiple[1:]))

        below = (~reached[k - 1] for k in (THRESHOLD_HALVES, BURIED_HALVES, FAINT_HALVES))
        return _Peak(halves[-1], reached[0], *below)

    def _pick_and_vet(self, m: Module, peak: _Peak) -> None:
        """Step 4, which is ours. The largest peak within the hold time is a beat."""
        m.submodules.picker = picker = self._picker
        m.submodules.vetter = vetter = Vetter(self._params.vetter)
        m.d.sync += picker.i.valid.eq(peak.valid)

        best_clarity = Value.cast(int(Clarity.CLEAR))
        if self._params.vetting:
            best_clarity = Signal(CLARITY)  # the clarity of the peak that the picker holds
            with m.If(picker.leads):
                m.d.sync += best_clarity.eq(clarity(peak.faint, peak.buried))
                m.d.sync += vetter.weak.eq(peak.weak)
            # Beats that come too fast for the hold time raise the mean, so each of them is faint.
            rivals = picker.waiting & ~vetter.weak & ~peak.weak & peak.faint
            m.d.comb += vetter.rival.eq(picker.i.valid & self._peak.any() & rivals)

        m.d.comb += [
            picker.i.payload.eq(self._peak),
            self._clarity.eq(Mux(picker.o.payload, best_clarity, Clarity.NO_BEAT)),
            vetter.i.valid.eq(picker.o.valid),
            vetter.i.payload.eq(self._clarity),
            self.o.payload.eq(vetter.o.payload),
            self.o.valid.eq(self._bank.done),
        ]

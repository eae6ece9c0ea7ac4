"""Sums changes into the ECG, with a leak. `golden.blocks.integrator` says why it leaks."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...golden.blocks.integrator import LeakSpec
from .arithmetic import add_with_carry, fits, load_or_clear


class Integrator(wiring.Component):
    """One adder takes turns: it adds a sample's change, and later takes off that sample's leak.

    Ports:
        leaking: Whose turn it is. Tie it low if there is no leak.
        step: Takes that turn. `ecg` has the result in the next clock.
        change: What to add.
        steep: With a leak's turn, that the sample is on a steep slope, and so is no baseline.
        overflow: This turn's result would not fit. A change then restarts the ECG from zero,
            and a leak is left out.
    """

    leaking: Signal
    step: Signal
    change: Signal
    steep: Signal
    ecg: Signal
    overflow: Signal

    def __init__(self, change_width: int, width: int, leak: LeakSpec | None) -> None:
        self._leak = leak
        super().__init__(
            {
                "leaking": In(1),
                "step": In(1),
                "change": In(signed(change_width)),
                "steep": In(1),
                "ecg": Out(signed(width)),
                "overflow": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec = self._leak
        fraction = spec.fraction if spec else 0
        total = Signal(signed(len(self.ecg) + fraction))
        addend, carry = self.change.shift_left(fraction), 0

        if spec:
            count = Signal(spec.period_bits)
            leak = Signal(signed(len(self.ecg) - spec.shift))
            with m.If(self.step & self.leaking):
                m.d.sync += count.eq(count + 1)
            due = self.step & self.leaking & count.all()
            load_or_clear(m, leak, self.ecg[spec.shift :], when=due, keep=~self.steep)
            # A negative leak is subtracted without the carry, which rounds it towards zero.
            addend, carry = Mux(self.leaking, ~leak, addend), self.leaking & ~leak[-1]

        following = add_with_carry(total, addend, carry)
        m.d.comb += [
            self.ecg.eq(total[fraction:]),
            self.overflow.eq(~fits(following, len(total))),
        ]
        with m.If(self.step & self.overflow & ~self.leaking):
            m.d.sync += total.eq(0)
        with m.Elif(self.step & ~self.overflow):
            m.d.sync += total.eq(following)
        return m

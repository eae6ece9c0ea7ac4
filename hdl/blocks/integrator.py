"""Sums changes into the ECG, with a leak. `golden.blocks.integrator` says why it leaks."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...golden.blocks.integrator import LeakSpec
from .arithmetic import add_with_carry, fits


class Integrator(wiring.Component):
    """One adder takes turns: it adds a sample's change, and later takes off that sample's leak.

    Ports:
        leaking: Whose turn it is. Tie it low if there is no leak.
        step: Takes that turn. `ecg` has the result in the next clock.
        change: What to add.
        overflow: This turn's result would not fit. A change then restarts the ECG from zero,
            and a leak is left out.
    """

    leaking: Signal
    step: Signal
    change: Signal
    ecg: Signal
    overflow: Signal

    def __init__(self, change_width: int, width: int, leak: LeakSpec | None) -> None:
        self._leak = leak
        super().__init__(
            {
                "leaking": In(1),
                "step": In(1),
                "change": In(signed(change_width)),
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
                with m.If(count.all()):
                    m.d.sync += leak.eq(self.ecg[spec.shift :])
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

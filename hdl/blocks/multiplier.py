"""A pipelined multiplier in logic, since the cores use no DSP blocks."""

from amaranth import Cat, Const, Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .arithmetic import add_or_subtract


class Multiplier(wiring.Component):
    """`o` is the product of the signed bytes `a` and `b` of `delay` clocks ago.

    Each stage adds one radix-4 Booth digit of `a`, from -2 to 2, times `b`. That takes one LUT for
    each bit of a stage's adder, and less than half the area that synthesis makes of `a * b`.
    """

    a: Signal
    b: Signal
    o: Signal

    delay = 4

    def __init__(self) -> None:
        width = 2 * self.delay
        super().__init__(
            {"a": In(signed(width)), "b": In(signed(width)), "o": Out(signed(2 * width))}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        digits, factor = Cat(Const(0, 1), self.a), self.b
        high, low = Const(0, signed(1)), Cat()
        for stage in range(self.delay):
            below, middle, negative = digits[:3]
            # A mask, not a branch: small weights never double in the last stage.
            doubled = (factor << 1) & (negative ^ middle).as_signed()
            multiple = Mux(below ^ middle, factor, doubled)
            partial = Signal(signed(len(factor) + 2), name=f"partial_{stage}")
            settled = Signal(len(low), name=f"settled_{stage}")
            m.d.sync += [partial.eq(add_or_subtract(high, multiple, negative)), settled.eq(low)]
            high, low = partial[2:].as_signed(), Cat(settled, partial[:2])
            if stage < self.delay - 1:
                later_digits = Signal(len(digits) - 2, name=f"digits_{stage}")
                later_factor = Signal.like(factor, name=f"factor_{stage}")
                m.d.sync += [later_digits.eq(digits[2:]), later_factor.eq(factor)]
                digits, factor = later_digits, later_factor
        m.d.comb += self.o.eq(Cat(low, high))
        return m

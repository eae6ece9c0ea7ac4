"""Small idioms that take fewer LUTs than the obvious way to write them."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.utils import ceil_log2

from ...golden.blocks.arithmetic import LOG_FRACTION_BITS


def fits(value: Value, width: int) -> Value:
    """Whether a signed value fits in `width` bits. Looks at the top bits only: no comparator."""
    top = value[width - 1 :]
    return top.all() | ~top.any()


def saturate(value: Value, width: int) -> Value:
    """An unsigned value, limited to `width` bits."""
    return Mux(value[width:].any(), (1 << width) - 1, value[:width])


def magnitude(value: Value, width: int) -> Value:
    """The ones' complement magnitude of a signed value, limited to `width` bits."""
    return saturate(Mux(value[-1], ~value[:-1], value[:-1]), width)


def at_least(value: Value, constant: int) -> Value:
    """`value >= constant` for an unsigned value, as gates: a few LUTs, not a carry chain."""
    if constant >> len(value):
        return Value.cast(0)
    result = Value.cast(1)
    for k in range(len(value)):
        if constant >> k & 1:
            result = value[k] & result
        elif constant % (1 << k):
            result = value[k] | result
    return result


def exceeds(value: Value, other: Value, margin: int) -> Value:
    """`value >= other + margin` for two unsigned values of a few bits, as gates."""
    if len(other) == 0:
        return at_least(value, margin)
    top, rest = 1 << (len(other) - 1), other[:-1]
    return exceeds(value, rest, margin + top) | ~other[-1] & exceeds(value, rest, margin)


def bit_length(value: Value, width: int, most: int) -> Value:
    """How many bits more than `width` a signed value needs, up to `most`."""
    size = (value[:-1] ^ value[-1].replicate(len(value) - 1))[width - 1 :]
    reaches = [size[k:].any() for k in range(most)] + [Const(0)]
    exactly = {k + 1: reaches[k] & ~reaches[k + 1] for k in range(most)}
    return Cat(
        Cat(v for n, v in exactly.items() if n >> k & 1).any() for k in range(most.bit_length())
    )


def count_up(value: Value, by: Value | int = 1) -> Value:
    """`value + by` for a `by` of 0 or 1, as gates, which suit a count of a few bits."""
    return Cat(bit ^ (value[:k].all() & by) for k, bit in enumerate(value))


def count_down(value: Value) -> Value:
    return ~count_up(~value)


def within(value: Value, limit: int) -> Value:
    """`abs(value) <= limit` for a signed value, as gates."""
    low = value[:-1]
    return Mux(value[-1], at_least(low, max((1 << len(low)) - limit, 0)), ~at_least(low, limit + 1))


def _signed(value: Value) -> Value:
    return value if value.shape().signed else Cat(value, Const(0, 1)).as_signed()


def add_with_carry(total: Value, operand: Value, carry: Value | int = 0) -> Value:
    """`total + operand + carry`, for a `total` in a register and an `operand` from some logic.

    That logic fits in the adder's own LUTs only if `total` is the one that feeds the carry chain
    directly. Synthesis may swap the sides of an addition, but not of a subtraction, so this is one.
    """
    borrow = ~Value.cast(carry)
    minuend = Cat(Const(0, 1), _signed(total)).as_signed()
    return (minuend - Cat(borrow, ~_signed(operand)).as_signed()).shift_right(1)


def add_or_subtract(total: Value, operand: Value, subtract: Value) -> Value:
    """One adder with a carry in, where a plain `Mux` of two sums would make two."""
    return add_with_carry(total, Mux(subtract, ~_signed(operand), _signed(operand)), subtract)


def rectify(value: Value, width: int) -> Value:
    """A signed value, limited to what `width` unsigned bits hold."""
    return Mux(value[-1], 0, saturate(value[:-1], width))


def log2(value: Value, fraction_bits: int = LOG_FRACTION_BITS) -> Value:
    """`golden.blocks.arithmetic.log2`: shifts the leading one to the top, by halves."""
    bits = ceil_log2(len(value))
    value = Cat(value, Const(0, (1 << bits) - len(value)))
    exponent = []
    for shift in (1 << k for k in reversed(range(bits))):
        high = value[-shift:].any()
        value = Mux(high, value, value.shift_left(shift)[: len(value)])
        exponent.insert(0, high)
    return Cat(value[-1 - fraction_bits : -1], exponent)


def load_or_clear(m: Module, register: Signal, value: Value, *, when: Value, keep: Value) -> None:
    """In the clock of `when`, `register` takes `value` if `keep`, and otherwise zero.

    In this order the zero maps to the flip-flops' own reset, and needs no LUT for each bit.
    """
    with m.If(when & ~keep):
        m.d.sync += register.eq(0)
    with m.Elif(when):
        m.d.sync += register.eq(value)

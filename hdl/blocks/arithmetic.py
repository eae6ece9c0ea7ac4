"""Small combinational idioms."""

from amaranth import Cat, Const, Mux, Value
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


def within(value: Value, limit: int) -> Value:
    """`abs(value) <= limit` for a signed value, as gates."""
    low = value[:-1]
    return Mux(value[-1], at_least(low, max((1 << len(low)) - limit, 0)), ~at_least(low, limit + 1))


def add_or_subtract(total: Value, operand: Value, subtract: Value) -> Value:
    """One adder with a carry in, where a plain `Mux` of two sums would make two."""
    wide = operand if operand.shape().signed else Cat(operand, Const(0, 1)).as_signed()
    return total + Mux(subtract, ~wide, wide) + subtract


def rectify(value: Value, width: int) -> Value:
    """A signed value, limited to what `width` unsigned bits hold."""
    return Mux(value[-1], 0, saturate(value[:-1], width))


def log2(value: Value) -> Value:
    """`golden.blocks.arithmetic.log2`: shifts the leading one to the top, by halves."""
    bits = ceil_log2(len(value))
    value = Cat(value, Const(0, (1 << bits) - len(value)))
    exponent = []
    for shift in (1 << k for k in reversed(range(bits))):
        high = value[-shift:].any()
        value = Mux(high, value, value.shift_left(shift)[: len(value)])
        exponent.insert(0, high)
    return Cat(value[-1 - LOG_FRACTION_BITS : -1], exponent)

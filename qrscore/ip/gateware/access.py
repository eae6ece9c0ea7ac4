"""The port by which any bus reaches the registers, and its decoding."""

from collections.abc import Mapping
from enum import IntEnum

from amaranth import Cat, Const, Module, Signal, Value
from amaranth.hdl import ValueLike
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...hdl import formal
from ..registers import ADDRESS_BITS, BY_NAME, REGISTERS, WORD_BITS, Register

INDEX_BITS = ADDRESS_BITS - 2
Index = IntEnum("Index", {register.name: register.index for register in REGISTERS})
"""Each register's place, in words. The Verilog names its `case` arms by these."""

ACCESS = wiring.Signature(
    {
        "read": Out(1),
        "read_index": Out(INDEX_BITS),
        "read_data": In(WORD_BITS),
        "write": Out(1),
        "write_index": Out(INDEX_BITS),
        "write_data": Out(WORD_BITS),
        "write_lanes": Out(WORD_BITS // 8),
        "written": In(1),
    }
)
"""From a bus to the registers. An index counts words.

`read` is high for one clock, and `read_data` is held from the next until the next read. `write`
stays high up to a clock in which `written` is high too.
"""


def read_data_is_held(m: Module, access: wiring.PureInterface) -> Value:
    """For proofs: the registers assert this, and so a bus may assume it."""
    unread = formal.past(m, ~access.read)
    return ~unread | (access.read_data == formal.past(m, access.read_data))


def layout(register: Register) -> data.FlexibleLayout:
    fields = {field.name: data.Field(field.width, field.offset) for field in register.fields}
    return data.FlexibleLayout(WORD_BITS, fields)


class Decoder:
    """Turns accesses into strobes and fields, by the registers' names."""

    def __init__(self, access: wiring.PureInterface) -> None:
        self._access = access

    def reads(self, name: str) -> Value:
        return self._access.read & (self._access.read_index == BY_NAME[name].index)

    def writes(self, name: str, bits: int = 8) -> Value:
        """A write counts only if its byte lanes cover the register's low `bits`."""
        access = self._access
        whole = access.write_lanes[: -(-bits // 8)].all()
        return access.write & (access.write_index == BY_NAME[name].index) & whole

    def written_fields(self, name: str) -> data.View:
        return layout(BY_NAME[name])(self._access.write_data)

    def answer_reads(self, m: Module, values: Mapping[str, Mapping[str, ValueLike]]) -> None:
        """`values` has each field of each readable register. All other bits read as zero."""
        access = self._access
        selected = Signal(Index)
        m.d.comb += selected.eq(access.read_index)
        with m.If(access.read), m.Switch(selected):
            for register in REGISTERS:
                if "read" in register.access:
                    with m.Case(register.index):
                        m.d.sync += access.read_data.eq(_word(register, values[register.name]))
            with m.Default():
                m.d.sync += access.read_data.eq(0)


def _word(register: Register, values: Mapping[str, ValueLike]) -> Value:
    """The fields side by side, with zeros between them."""
    bits: list[Value] = [Const(0, 1)] * WORD_BITS
    for field in register.fields:
        value = Value.cast(values[field.name])[: field.width]
        bits[field.offset : field.offset + len(value)] = (value[k] for k in range(len(value)))
    return Cat(bits)

"""A module's combinational logic, as Verilog operators on operands of exactly their own width."""

from dataclasses import dataclass
from functools import reduce
from itertools import count, pairwise
from operator import eq, ge, gt, le, lt, ne
from typing import Any

from amaranth.hdl import _nir

from .decisions import Arm, Assign, Body, Decision, nest
from .source import Nets
from .syntax import HIGH, LOW, Bits, number, to_bits

_COMPARISONS = {"==": eq, "!=": ne, "<": lt, "<=": le, ">": gt, ">=": ge}
_OPPOSITES = {"{} == {}": "{} != {}", "{} != {}": "{} == {}"}
MUX = "{} ? {} : {}"
BITWISE = {"{} & {}", "{} | {}", "{} ^ {}", "~{}", MUX}
"""Each bit of the result depends on the same bit of the operands."""
CARRYING = {"{} + {}", "{} - {}", "{} * {}", "-{}"}
"""Each bit of the result depends on that bit of the operands, and on those below it."""


@dataclass(eq=False)
class Net:
    """A named vector, or the result of an operator: `form` with its `operands` filled in."""

    bits: Bits
    name: str = ""
    form: str = ""
    operands: tuple[Bits, ...] = ()

    def operands_for(self, low: int, high: int) -> tuple[Bits, ...]:
        """What the bits from `low` up to `high` are worked out from."""
        if self.form not in BITWISE | CARRYING:
            return self.operands
        whole = self.form == MUX  # the select
        return self.operands[:whole] + tuple(bits[low:high] for bits in self.operands[whole:])


class Logic:
    """Builds operators as their results are asked for. It folds constants and shares equal ones."""

    def __init__(self, cells: list[Any], own: set[int]) -> None:
        self._cells, self._own = cells, own
        self._fresh = count(-1, -1)
        self._known: dict[int, int | str] = {0: "0", 1: "1"}
        self.operators: dict[tuple[str, tuple[Bits, ...]], Net] = {}
        self._results: dict[Bits, Net] = {}

    def bits(self, nets: Nets) -> Bits:
        return tuple(self._known[net] if net in self._known else self._bit(net) for net in nets)

    def _bit(self, net: Any) -> int | str:
        if net.cell not in self._own:
            return int(net)
        cell, start = self._cells[net.cell], 0
        if isinstance(cell, _nir.Operator):
            result = self._operator(cell.operator, *map(self.bits, cell.inputs))
        elif isinstance(cell, _nir.Part):
            result = self._part(cell)
        elif isinstance(cell, _nir.AssignmentList):
            start, result = self._assigned(cell, net.bit)
        else:
            return int(net)
        self._known.update(enumerate(result, net - net.bit + start))
        return self._known[net]

    def _make(self, form: str, width: int, *operands: Bits) -> Bits:
        if (form, operands) not in self.operators:
            bits = tuple(next(self._fresh) for _ in range(width))
            self.operators[form, operands] = self._results[bits] = Net(bits, "", form, operands)
        return self.operators[form, operands].bits

    # Amaranth's cells

    def _operator(self, symbol: str, a: Bits, b: Bits = (), c: Bits = ()) -> Bits:
        signed, bare = symbol[0] == "s", symbol.lstrip("us")
        if symbol == "m":
            return self.mux(a, b, c)
        if symbol == "~":
            return self.invert(a)
        if symbol in ("&", "|", "^"):
            return self.gate(symbol, a, b)
        if symbol in ("b", "r|", "r&"):
            return self.compare(
                "==" if symbol == "r&" else "!=", a, to_bits(-(symbol == "r&"), len(a))
            )
        if symbol == "r^":
            return self._make("^{}", 1, a)
        if bare in _COMPARISONS:
            return self.compare(bare, a, b, signed=signed)
        if symbol == "-" and not b:
            return self._make("-{}", len(a), a)
        if symbol in ("+", "-", "*"):
            if symbol != "*" and number(b) == 0:
                return a
            return (
                b
                if symbol == "+" and number(a) == 0
                else self._make(f"{{}} {symbol} {{}}", len(a), a, b)
            )
        if bare in ("<<", ">>"):
            return self._shift(bare, a, b, signed=signed)
        if symbol in ("u//", "u%"):
            return self._divide(bare[0], a, b)
        raise NotImplementedError(f"no Verilog for the operator {symbol}")

    def _shift(self, symbol: str, a: Bits, by: Bits, *, signed: bool) -> Bits:
        if (places := number(by)) is None:
            form = "$unsigned($signed({}) >>> {})" if signed else f"{{}} {symbol} {{}}"
            return self._make(form, len(a), a, by)
        fill = (a[-1:] if signed else LOW) * min(places, len(a))
        return (fill + a)[: len(a)] if symbol == "<<" else a[places:] + fill

    def _divide(self, symbol: str, a: Bits, b: Bits) -> Bits:
        """Amaranth gives 0 for a divisor of 0, where Verilog gives an unknown."""
        zero = LOW * len(a)
        if number(b) is not None and b.count("1") == 1:
            return ((a[b.index("1") :] if symbol == "/" else a[: b.index("1")]) + zero)[: len(a)]
        return self.mux(
            self.compare("==", b, zero), zero, self._make(f"{{}} {symbol} {{}}", len(a), a, b)
        )

    def _part(self, cell: Any) -> Bits:
        value, offset = self.bits(cell.value), self.bits(cell.offset)
        value += (value[-1:] if cell.value_signed else LOW) * (cell.width - len(value))
        if cell.stride.bit_count() == 1:
            offset = LOW * (cell.stride.bit_length() - 1) + offset
        else:
            offset += LOW * cell.stride.bit_length()
            offset = self._operator("*", offset, to_bits(cell.stride, len(offset)))
        return self._shift(">>", value, offset, signed=cell.value_signed)[: cell.width]

    def _assigned(self, cell: Any, bit: int) -> tuple[int, Bits]:
        """The run of bits around `bit` that are always assigned together, and where it starts."""
        spans = [range(item.start, item.start + len(item.value)) for item in cell.assignments]
        edges = sorted(
            {0, len(cell.default), *(e for span in spans for e in (span.start, span.stop))}
        )
        low, high = next((low, high) for low, high in pairwise(edges) if bit < high)
        default, assignments = cell.default[low:high], []
        for item, span in zip(cell.assignments, spans, strict=True):
            if low in span:
                value = item.value[low - span.start : high - span.start]
                if item.cond == 1:
                    default, assignments = value, []
                else:
                    assignments.append((item.cond, Assign((), value)))
        return low, self._after(nest(self._cells, assignments), self.bits(default))

    def _after(self, body: Body, value: Bits) -> Bits:
        for item in body:
            if isinstance(item, Assign):
                value = self.bits(item.value)
                continue
            arms = [(arm, self._after(arm.body, value)) for arm in item.arms]
            if item.is_complete and item.arms[-1].patterns is not None:
                value = arms.pop()[1]
            elif item.is_lookup and number(value) == 0:
                # A `?:` would have an arm for an index past the end, which no design should reach.
                arm, result = arms.pop()
                mask = self.matches(item, arm) * len(result)
                value = (
                    self._make("{} & {}", len(mask), mask, result) if number(result) != 0 else value
                )
            usual = next((result for arm, result in arms if arm.patterns is None), value)
            for arm, result in reversed(arms):
                if arm.patterns is None or not item.is_exclusive or result != usual:
                    value = self.mux(self.matches(item, arm), result, value)
        return value

    # Operators

    def matches(self, decision: Decision, arm: Arm) -> Bits:
        def one(pattern: str) -> Bits:
            cared = [
                (net, bit)
                for net, bit in zip(decision.test, pattern[::-1], strict=True)
                if bit != "-"
            ]
            nets, wanted = zip(*cared, strict=True)
            return self.compare("==", self.bits(nets), wanted)

        if arm.patterns is None:
            return HIGH
        return reduce(lambda a, b: self.gate("|", a, b), map(one, arm.patterns), LOW)

    def invert(self, a: Bits) -> Bits:
        value = number(a)
        if value is not None:
            return to_bits(~value, len(a))
        net = self._results.get(a, Net(a))
        if net.form in _OPPOSITES:
            return self._make(_OPPOSITES[net.form], 1, *net.operands)
        return net.operands[0] if net.form == "~{}" else self._make("~{}", len(a), a)

    def gate(self, symbol: str, a: Bits, b: Bits) -> Bits:
        neutral, result = "1" if symbol == "&" else "0", []
        for x, y in zip(a, b, strict=True):
            x, y = (y, x) if isinstance(x, str) else (x, y)
            if y == neutral or x == neutral:
                result.append(x if y == neutral else y)
            elif isinstance(y, str) and symbol != "^":
                result.append(y)
            else:
                return self._make(f"{{}} {symbol} {{}}", len(a), a, b)
        return tuple(result)

    def mux(self, select: Bits, a: Bits, b: Bits) -> Bits:
        if select in (HIGH, LOW) or a == b:
            return a if select == HIGH else b
        if a == HIGH or b == LOW:
            return self.gate("|", select, b) if a == HIGH else self.gate("&", select, a)
        if a == LOW or b == HIGH:
            return self.mux(self.invert(select), b, a)
        return self._make(MUX, len(a), select, a, b)

    def compare(self, symbol: str, a: Bits, b: Bits, *, signed: bool = False) -> Bits:
        (a_low, a_high), (b_low, b_high) = _limits(a, signed), _limits(b, signed)
        outcomes = {_COMPARISONS[symbol](x, y) for x, y in ((a_low, b_high), (a_high, b_low))}
        settled = a_high < b_low or b_high < a_low or (a_low, b_low) == (a_high, b_high)
        if settled or (len(outcomes) == 1 and symbol not in ("==", "!=")):
            return HIGH if outcomes.pop() else LOW
        if symbol in ("==", "!=") and b in (HIGH, LOW):
            return a if (symbol == "==") == (b == HIGH) else self.invert(a)
        side = "$signed({})" if signed else "{}"
        return self._make(f"{side} {symbol} {side}", 1, a, b)


def _limits(bits: Bits, signed: bool) -> tuple[int, int]:
    """The least and the most that the bits can stand for."""
    weights = [1 << k for k in range(len(bits))]
    if signed and bits:
        weights[-1] *= -1
    fixed = sum(weight for weight, bit in zip(weights, bits, strict=True) if bit == "1")
    free = [weight for weight, bit in zip(weights, bits, strict=True) if isinstance(bit, int)]
    return fixed + sum(w for w in free if w < 0), fixed + sum(w for w in free if w > 0)

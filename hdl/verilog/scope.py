"""The names of one module's nets, and the expressions that give their values."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from .logic import BITWISE, CARRYING, MUX, Logic, Net
from .source import Label, Rank
from .syntax import RESERVED, Bits, bit_range, constant, number

_LONGEST_NESTED = 72  # characters; a longer expression gets a wire of its own
_LONGEST_REPEATED = 36  # the same, for a test that is used more than once
_CHAINED = {"{} & {}", "{} | {}", "{} ^ {}", "{} + {}"}

# What a wire with no name in the source is called, after the name of what it feeds.
_NOUNS = {" ? ": "choice", "<<": "shifted", ">>": "shifted", "+": "sum", " - ": "difference"}
_NOUNS |= {"-": "negated", "*": "product", "/": "quotient", "%": "remainder", "~": "inverted"}


class Scope:
    """Gathers declarations as `value` is asked for expressions. Each follows those that it uses."""

    def __init__(self, logic: Logic, labels: list[Label]) -> None:
        self.logic = logic
        self._labels: dict[int | str, list[tuple[Bits, Label]]] = defaultdict(list)
        for label in labels:
            bits = logic.bits(label.nets)
            if number(bits) is None and label.name:
                self._labels[bits[0]].append((bits, label))
        self._taken: set[str] = set(RESERVED)
        self._source: dict[int | str, tuple[Net, int]] = {}
        self._uses: Counter[Net] = Counter()
        self._aliases: dict[Bits, str] = {}
        self._states: dict[tuple[str, Bits], str] = {}
        self._feeding = "condition"
        self.outputs: dict[Bits, str] = {}
        """The ports that an operator may drive without a wire of its own."""
        self.constants: list[str] = []
        self.wires: list[str] = []

    # Names

    def unique(self, wish: str) -> str:
        name, count = wish, 1
        while name in self._taken:
            count += 1
            name = f"{wish}_{count}" if wish not in RESERVED else f"{wish}{'_' * (count - 1)}"
        self._taken.add(name)
        return name

    def name_for(self, bits: Bits, worst: Rank = Rank.LOOSE_FIELD) -> str:
        """The source's name for these bits, or for them with more above. It may have none."""
        labels = [item for item in self._labels.get(bits[0], ()) if item[1].rank <= worst]
        exact = [label.name for whole, label in labels if whole == bits]
        wider = [
            label.name
            for whole, label in labels
            if whole[: len(bits)] == bits
            and all(self._is_filler(b, bits) for b in whole[len(bits) :])
        ]
        return next(iter(exact + wider), "")

    def _is_filler(self, bit: int | str, bits: Bits) -> bool:
        return bit in ("0", bits[-1]) or (
            isinstance(bit, int) and bit < 0 and bit not in self._source
        )

    def slice_name(self, bits: Bits) -> str:
        found = [
            item for items in self._labels.values() for item in items if set(bits) <= set(item[0])
        ]
        for whole, label in sorted(found, key=lambda item: (len(item[0]), item[1].rank))[:1]:
            low, high = whole.index(bits[0]), whole.index(bits[-1])
            return f"{label.name}_{high}" + f"_{low}" * (low != high)
        return ""

    def drive(self, net: Net) -> None:
        self._source.update({bit: (net, k) for k, bit in enumerate(net.bits)})

    def variants(self, bits: Bits) -> dict[int, str]:
        labels = self._labels.get(bits[0], ())
        return next(
            (label.variants for whole, label in labels if whole == bits and label.variants), {}
        )

    # What is used

    def keep(self, roots: Iterable[Bits], inputs_of: Mapping[Net, list[Bits]]) -> set[int | str]:
        """Cut each operator down to the bits that `roots` need. Gives the live registers' bits."""
        operators = {
            bit: (net, k) for net in self.logic.operators.values() for k, bit in enumerate(net.bits)
        }
        registers = {bit: net for net in inputs_of for bit in net.bits}
        spans: dict[Net, tuple[int, int]] = {}
        live: set[int | str] = set()
        pending = [bit for bits in roots for bit in bits]
        while pending:
            bit = pending.pop()
            if bit in registers and bit not in live:
                live.update(registers[bit].bits)
                pending += (bit for bits in inputs_of[registers[bit]] for bit in bits)
            elif bit in operators:
                net, k = operators[bit]
                low, high = spans.get(net, (k, k))
                if not low <= k < high:
                    low = (
                        min(low, k)
                        if net.form in BITWISE and net.bits[0] not in self._labels
                        else 0
                    )
                    high = max(high, k + 1) if net.form in BITWISE | CARRYING else len(net.bits)
                    spans[net] = low, high
                    pending += (bit for bits in net.operands_for(low, high) for bit in bits)
        for net, (low, high) in spans.items():
            self.drive(Net(net.bits[low:high], "", net.form, net.operands_for(low, high)))
        for net in {net: None for net, _ in self._source.values()}:
            self.count(net.operands)
        return live

    def count(self, reads: Iterable[Bits]) -> None:
        for bits in reads:
            self._uses.update(
                self._source[p[0]][0] for p in self._parts(bits) if p[0] in self._source
            )

    # Expressions

    def target(self, bits: Bits) -> str:
        net, low = self._source[bits[0]]
        if bits == net.bits:
            return net.name
        return f"{net.name}[{low + len(bits) - 1}" + f":{low}" * (len(bits) > 1) + "]"

    def assigned(self, bits: Bits, target: Bits, name: str = "") -> str:
        """`bits` as the value of `target`, which gives its name to any wire that they need."""
        outer = self._feeding
        self._feeding = name or self.name_for(target) or self._source[target[0]][0].name
        text = self.like(bits, target)
        self._feeding = outer
        return text

    def like(self, bits: Bits, other: Bits, within: Net | None = None) -> str:
        """A constant goes by its name if `other` is an enumeration, such as an FSM's state."""
        value = number(bits)
        if value is None or not other or value not in self.variants(other):
            return self.value(bits, within)
        wish = re.sub(r"\W+", "_", self.variants(other)[value]).upper()
        if (wish, bits) not in self._states:
            self._states[wish, bits] = name = self.unique(wish if wish[0].isalpha() else f"S{wish}")
            self.constants.append(f"localparam {bit_range(bits)}{name} = {constant(bits)};")
        return self._states[wish, bits]

    def operand(self, bits: Bits) -> str:
        """In brackets, if an operator beside it could split it."""
        return self.value(bits, Net(()))

    def wired(self, bits: Bits, name: str) -> str:
        """With no arithmetic in it, as tools disagree about the width of a sum inside an index."""
        self.count([bits, bits])
        return self.assigned(bits, (), name)

    def value(self, bits: Bits, within: Net | None = None) -> str:
        if number(bits) is not None:
            return constant(bits)
        parts = self._parts(bits)
        if len(parts) > 1:
            return self._alias(bits) or "{" + ", ".join(map(self.value, parts[::-1])) + "}"
        if len(set(bits)) < len(bits):
            return f"{{{len(bits)}{{{self.value(bits[:1])}}}}}"

        net = self._source[bits[0]][0]
        if not net.name and (text := self._inline(net, whole=bits == net.bits)):
            chained = within and net.form == within.form and net.form in _CHAINED
            tight = net.form == "~{}" and within and len(within.operands) > 1
            return text if within is None or chained or tight else f"({text})"
        return (bits != net.bits and self._alias(bits)) or self.target(bits)

    def _inline(self, net: Net, *, whole: bool) -> str:
        """The operator's expression, if it can be written in place. If not, it gets a wire."""
        wish, port = self.name_for(net.bits), self.outputs.get(net.bits)
        outer, self._feeding = self._feeding, wish or port or self._feeding
        text = self._expression(net)
        self._feeding = outer
        simple = (len(net.bits) == 1 or net.form == "~{}") and "?" not in text
        longest = _LONGEST_NESTED if self._uses[net] <= 1 else _LONGEST_REPEATED * simple
        if whole and not wish and not port and len(text) <= longest:
            return text
        if port and wish in ("", port):
            net.name = port
            self.wires.append(f"assign {port} = {text};")
        else:
            noun = next((noun for mark, noun in _NOUNS.items() if mark in net.form), "bits")
            noun = self.name_for(net.bits, Rank.HELPER) or (noun if len(net.bits) > 1 else "test")
            net.name = self.unique(wish or f"{outer}_{noun}")
            self.wires.append(f"wire {bit_range(net.bits)}{net.name} = {text};")
        return ""

    def _expression(self, net: Net) -> str:
        if net.form in ("{} == {}", "{} != {}"):
            a, b = net.operands
            return net.form.format(self.like(a, b, net), self.like(b, a, net))
        texts = [self.value(bits, net) for bits in net.operands]
        last = self._source.get(net.operands[-1][0], (net,))[0]
        if net.form == last.form == MUX and texts[-1].startswith("("):
            texts[-1] = texts[-1][1:-1]  # a chain of choices reads best without brackets
        return net.form.format(*texts)

    def _alias(self, bits: Bits) -> str:
        """A wire for a field, a slice or a concatenation that has a name in the source."""
        labels = [label for whole, label in self._labels.get(bits[0], ()) if whole == bits]
        parts = self._parts(bits)
        if (
            bits not in self._aliases
            and labels
            and labels[0].rank < (Rank.LOOSE_FIELD if len(parts) == 1 else Rank.FIELD)
        ):
            outer, self._feeding = self._feeding, labels[0].name
            sliced = len(parts) == 1
            text = (
                self.target(bits) if sliced else "{" + ", ".join(map(self.value, parts[::-1])) + "}"
            )
            self._feeding = outer
            if self.outputs.get(bits) == labels[0].name:
                self._aliases[bits] = labels[0].name
                self.wires.append(f"assign {labels[0].name} = {text};")
            else:
                self._aliases[bits] = self.unique(labels[0].name)
                self.wires.append(f"wire {bit_range(bits)}{self._aliases[bits]} = {text};")
        return self._aliases.get(bits, "")

    def _parts(self, bits: Bits) -> list[Bits]:
        """Runs that are each a constant, a slice of one net, or one bit repeated."""
        parts: list[Bits] = []
        for bit in bits:
            if parts and self._continues(parts[-1], bit):
                parts[-1] += (bit,)
            else:
                parts.append((bit,))
        return parts

    def _continues(self, run: Bits, bit: int | str) -> bool:
        if isinstance(bit, str) or isinstance(run[-1], str):
            return isinstance(bit, str) and isinstance(run[-1], str)
        if bit == run[-1]:
            return bit == run[0]
        net, index = self._source[run[0]]
        return len(set(run)) == len(run) and self._source[bit] == (net, index + len(run))

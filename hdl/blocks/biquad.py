"""A cascade of biquads folded onto one adder and one small RAM."""

from dataclasses import asdict, dataclass, replace

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ...golden.blocks.biquad import Biquad, BiquadCascadeSpec
from ...golden.units import WIDTH
from ..detector import pulses
from .shift_add import schedule

MOST_HALVINGS = 3  # in one clock; a choice of four shifts is one LUT6 per bit
STORE_TO_READ = 2  # words between one that stores a value and the first that may read it
PIPELINE = ("address", "read", "add")


@dataclass(frozen=True)
class _Word:
    """One clock's work. Signal 0 is the cascade's input, and signal `k` section `k`'s result."""

    signal: int = 0
    age: int = 0
    load: bool = False
    """Add the input sample."""
    read: bool = False
    """Add `signal` as it was `age` samples ago."""
    subtract: bool = False
    halvings: int = 0
    store: bool = False
    """Move the accumulator to `signal`, which leaves it at zero."""


def _section_words(biquad: Biquad, signal: int) -> list[_Word]:
    # The newest input comes last, by when the section before has most likely stored it.
    terms = [((signal, age), -a) for age, a in enumerate(biquad.a, 1)]
    terms += [((signal - 1, age), biquad.b[age]) for age in (2, 1, 0)]
    words: list[_Word] = []
    for step in schedule(terms, biquad.shift):
        if step.operand:
            words.append(
                _Word(*step.operand, read=True, subtract=step.subtract, halvings=step.halve)
            )
        elif words[-1].halvings < MOST_HALVINGS:
            words[-1] = replace(words[-1], halvings=words[-1].halvings + 1)
        else:
            words.append(_Word(halvings=1))
    lead = next(k for k, word in enumerate(words) if word.read and word.age == 0)
    return [*[_Word()] * (STORE_TO_READ - lead), *words, _Word(signal, store=True)]


def _program(spec: BiquadCascadeSpec) -> list[_Word]:
    """Word 0 idles."""
    words = [_Word(), _Word(load=True), _Word(0, store=True)]
    for signal, biquad in enumerate(spec.sections, 1):
        words += _section_words(biquad, signal)
    return words


class BiquadCascade(wiring.Component):
    """Runs a cascade of second-order IIR sections on one adder and one small RAM.

    It needs no multiplier. Each coefficient is written as a few signed powers of two, and each
    clock adds or subtracts one stored value for one of those. Halving the sum between the steps
    gives each power its weight.

    Ports:
        i: The next sample. It must be held until the output.
        o: `cycles` clocks later, a field for each named output. It is held until the next input.

    A ROM holds one word for each clock, and each word is addressed, read and added in a pipeline:

        program    load│store│ section 1: add, add, ... │store│ section 2 ... │store│► o

    It needs no time after a reset, as values from before it are read as zero.
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, spec: BiquadCascadeSpec) -> None:
        self._spec = spec
        self._program = _program(spec)
        self.cycles = len(self._program) + len(PIPELINE)
        outputs = data.StructLayout(
            {name: signed(spec.output_width(name)) for name in spec.outputs}
        )
        super().__init__({"i": In(pulses(signed(WIDTH))), "o": Out(pulses(outputs))})

    def _accumulator_width(self) -> int:
        """Enough for the worst partial sum, counted in full-scale operands."""
        peak = bound = 0
        for word in self._program:
            bound += (word.read or word.load) << (self._spec.width - 1)
            peak, bound = max(peak, bound), 0 if word.store else -(-bound >> word.halvings)
        return peak.bit_length() + 1

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec, last = self._spec, len(self._spec.sections)
        shifts = range(max(word.halvings for word in self._program) + 1)
        layout = data.StructLayout(
            {"signal": range(last + 1), "age": 2, "halvings": shifts}
            | dict.fromkeys(("load", "read", "subtract", "store"), 1)
        )
        # One word for each clock: which stored value to add, and what to do with the sum.
        m.submodules.program = rom = Memory(
            shape=layout, depth=len(self._program), init=map(asdict, self._program)
        )
        # The last values of the input and of each section. Each has a ring of four words, so one
        # step of `now` ages them all.
        m.submodules.history = history = Memory(
            shape=signed(spec.width), depth=4 * (last + 1), init=[]
        )
        fetch, read, write = rom.read_port(domain="comb"), history.read_port(), history.write_port()

        with m.If(fetch.addr == len(self._program) - 1):
            m.d.sync += fetch.addr.eq(0)
        with m.Elif(self.i.valid | (fetch.addr != 0)):
            m.d.sync += fetch.addr.eq(fetch.addr + 1)

        now = Signal(2)  # the place of the present sample in each ring
        known = Signal(3, init=1)  # by age: whether that sample came after the reset
        with m.If(self.o.valid):
            m.d.sync += [now.eq(now + 1), known.eq(Cat(1, known))]

        addressing, reading, adding = (
            Signal(layout, name=name) for name in ("addressing", "reading", "adding")
        )
        m.d.comb += [
            read.en.eq(addressing.read),
            read.addr.eq(Cat((now - addressing.age)[:2], addressing.signal)),
        ]
        m.d.sync += [
            addressing.eq(fetch.data),
            reading.eq(addressing),
            reading.read.eq(addressing.read & known.bit_select(addressing.age, 1)),
            adding.eq(reading),
        ]

        # Inverting here, with a carry in below, subtracts with no logic before the carry chain.
        sample = self.i.payload << (spec.fraction + spec.guard_bits)
        chosen = Mux(reading.load, sample, Mux(reading.read, read.data, 0))
        operand = Signal(signed(spec.width))  # the value that is being added
        m.d.sync += operand.eq(Mux(reading.subtract, ~chosen, chosen))

        accumulator = Signal(signed(self._accumulator_width()))  # the present section's sum so far
        total = Signal.like(accumulator)
        halved = total
        for k in shifts[1:]:
            halved = Mux(adding.halvings == k, total >> k, halved)
        m.d.sync += accumulator.eq(Mux(adding.store, 0, halved))
        m.d.comb += [
            total.eq(accumulator + operand + adding.subtract),
            write.addr.eq(Cat(now, adding.signal)),
            write.data.eq(accumulator),
            write.en.eq(adding.store),
        ]

        for name, signal in spec.outputs.items():
            with m.If(adding.store & (adding.signal == signal)):
                m.d.sync += self.o.payload[name].eq(accumulator >> spec.guard_bits)
        m.d.sync += self.o.valid.eq(adding.store & (adding.signal == last))
        return m

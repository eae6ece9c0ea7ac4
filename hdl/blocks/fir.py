"""A bank of FIR filters folded onto one adder and one RAM."""

from amaranth import Const, Module, Mux, Signal, signed
from amaranth.hdl import Assert, Cover
from amaranth.lib import data, stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2

from ...golden.blocks.fir import INPUT, FirBankSpec
from ...golden.units import WIDTH
from .. import formal
from .arithmetic import add_or_subtract
from .shift_add import schedule

PIPELINE = ("fetch", "address", "read", "operand", "add")


class FirBank(wiring.Component):
    """Runs a bank of FIR filters on one adder and one RAM, with no multiplier.

    An FPGA has thousands of clocks for each ECG sample, so this spends clocks to save logic. Each
    tap is written as a few signed powers of two, and each clock adds or subtracts one past sample
    for one of those. Halving the sum between the steps gives each power its weight.

    Ports:
        i: The next sample, read only in the clock in which it is taken. Offer none while the bank
            is at work. It is not ready for `startup` clocks after a reset, as the RAM is cleared.
        result: Each filter's new value in turn.
        done: High with the last of them, `cycles` clocks after the sample was taken.

    Each filter's latest value is also held in a register of its name (`outputs`). Its `fresh` bit
    is high in the clock in which that value is new and on `result`.

    A ROM holds one step for each clock: which past value to add or subtract, and whether to halve
    the sum afterwards (see `shift_add.schedule`). The pipeline has five stages. Below, a filter of
    the steps A and B is followed by one of the steps C and D:

        clock      0    1    2    3    4    5    6    7    8    9
        i         take
        fetch           A    B    C    D
        address              A    B    C    D
        read                      A    B    C    D
        operand                        A    B    C    D
        add                                 A    B    C    D
        result        sample                          A+B       C+D, done

    Whatever is on `result` is written to the RAM. All delay lines share one ring there, so one
    step of its pointer ages them all. No filter reads a value of the present sample, so none
    waits for another. They run from last to first: the outputs at the end of a cascade are ready
    early, and the logic that follows can work while the rest is computed.
    """

    i: stream.Interface
    result: Signal
    done: Signal

    def __init__(self, spec: FirBankSpec) -> None:
        self._spec = spec
        self._filters = spec.filters[::-1]

        # A signal's newest value is at its head, and the one from `age` ago at `head + age`.
        self._heads, size = {}, 0
        for name in spec.responses:
            self._heads[name] = size
            size += spec.reach(name) + 1
        self._address_bits = ceil_log2(size)

        self._steps = [schedule(fir.terms, fir.shift) for fir in self._filters]
        self.ready_after = {
            fir.name: sum(map(len, self._steps[: k + 1])) + len(PIPELINE)
            for k, fir in enumerate(self._filters)
        }
        """Clocks from taking a sample to each output's being fresh."""
        self.cycles = max(self.ready_after.values())
        self.startup = (1 << self._address_bits) + 1
        self.age = Signal(range(self.cycles + 1))
        """Only in proofs: clocks since it took a sample, or 0 when idle."""

        shape = signed(spec.width)
        self.outputs = {fir.name: Signal(shape, name=fir.name) for fir in spec.filters}
        self.fresh = {fir.name: Signal(name=f"{fir.name}_fresh") for fir in spec.filters}
        super().__init__(
            {"i": In(stream.Signature(signed(WIDTH))), "result": Out(shape), "done": Out(1)}
        )

    def _program(self) -> list[dict[str, object]]:
        """Word 0 idles. Then come the steps of each filter."""
        program: list[dict[str, object]] = [{"control": {"skip": 1}}]
        for fir, steps in zip(self._filters, self._steps, strict=True):
            for k, step in enumerate(steps, 1):
                control = {
                    "skip": step.operand is None,
                    "subtract": step.subtract,
                    "halve": step.halve,
                    "last": k == len(steps),
                }
                offset = self._heads[fir.source] + (step.operand or 1)
                program.append({"offset": offset, "control": control})
        return program

    def _accumulator_width(self) -> int:
        peak = 0
        for fir, steps in zip(self._filters, self._steps, strict=True):
            bound = 0
            for step in steps:
                bound += self._spec.bounds[fir.source] * (step.operand is not None)
                peak, bound = max(peak, bound), -(-bound >> step.halve)
        return peak.bit_length() + 1

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bits, shape = self._address_bits, self.result.shape()
        control = data.StructLayout({"skip": 1, "subtract": 1, "halve": 1, "last": 1})
        word = data.StructLayout({"offset": bits, "control": control})
        program = self._program()

        # One step for each clock: in the low bits, where in the ring its operand lies; then whether
        # to skip it, subtract it, halve the sum, and end the filter. Word 0 idles.
        m.submodules.program = rom = Memory(
            shape=word, depth=len(program), init=program, attrs={"rom_style": "logic"}
        )
        # The past values of the input and of every filter, each signal's newest first.
        m.submodules.ring = ring = Memory(shape=shape, depth=1 << bits, init=[])
        fetch, read, write = rom.read_port(), ring.read_port(), ring.write_port()

        take = self.i.valid & self.i.ready
        counter = Signal(range(len(program)))  # the step of the program that is being fetched
        with m.If(counter == len(program) - 1):
            m.d.sync += counter.eq(0)
        with m.Elif(take | (counter != 0)):
            m.d.sync += counter.eq(counter + 1)
        m.d.comb += fetch.addr.eq(counter)

        # After a reset the pointer makes one lap, writing the zero that is in `result`.
        pointer = Signal(
            bits + 1
        )  # counts samples; each place in the ring lies an offset before it
        cleared = Signal()  # the ring has been zeroed since the reset
        m.d.sync += cleared.eq(cleared | pointer[-1])
        m.d.comb += self.i.ready.eq(cleared)
        with m.If(take | ~cleared):
            m.d.sync += pointer.eq(pointer + 1)

        # A step's control bits travel beside its operand.
        addressed, reading, adding = (
            Signal(control, init={"skip": 1}, name=name)
            for name in ("addressed", "reading", "adding")
        )
        operand = Signal(shape)  # the past value that is being added or subtracted
        m.d.sync += [
            read.addr.eq(pointer - fetch.data.offset),
            addressed.eq(fetch.data.control),
            reading.eq(addressed),
            adding.eq(reading),
            operand.eq(Mux(reading.skip, 0, read.data)),
        ]
        m.d.comb += read.en.eq(~addressed.skip)
        with m.If(~cleared):
            m.d.sync += addressed.eq(addressed.as_value().init)  # the ROM's register has no reset

        accumulator = Signal(signed(self._accumulator_width()))  # the present filter's sum so far
        total = Signal.like(accumulator)
        m.d.comb += total.eq(add_or_subtract(accumulator, operand, adding.subtract))
        halves = any(step.halve for steps in self._steps for step in steps)
        following = Mux(adding.halve, total >> 1, total) if halves else total
        m.d.sync += accumulator.eq(Mux(adding.last, 0, following))
        answer = following if any(steps[-1].halve for steps in self._steps) else total

        turn = Signal(len(self._filters), init=1)  # one-hot: the filter that finishes next
        head = Signal(bits)
        m.d.sync += [write.en.eq(take | adding.last | ~cleared), write.addr.eq(pointer - head)]
        m.d.comb += [write.data.eq(self.result), self.done.eq(self.fresh[self._filters[-1].name])]
        with m.If(adding.last):
            m.d.sync += [self.result.eq(answer), turn.eq(turn.rotate_left(1))]
        with m.Elif(take):
            m.d.sync += self.result.eq(self.i.payload)
        m.d.comb += head.eq(self._heads[INPUT] - 1)  # the pointer has yet to move
        for k, fir in enumerate(self._filters):
            finishing = adding.last & turn[k]
            m.d.sync += self.fresh[fir.name].eq(finishing)
            with m.If(finishing):
                m.d.comb += head.eq(self._heads[fir.name])
                m.d.sync += self.outputs[fir.name].eq(answer)

        if platform == formal.PLATFORM:
            self._state_properties(m, counter, turn, pointer)
        return m

    def _state_properties(self, m: Module, counter: Signal, turn: Signal, pointer: Signal) -> None:
        """It is ready `startup` clocks after a reset, and done `cycles` clocks after a sample."""
        uptime = Signal(range(self.startup + 1))
        m.d.sync += uptime.eq(uptime + (uptime < self.startup))
        m.d.comb += Assert(self.i.ready == (uptime >= self.startup))

        age = self.age
        with m.If(self.i.valid & self.i.ready):
            m.d.comb += Assert(age == 0)  # the caller's side of the bargain
            m.d.sync += age.eq(1)
        with m.Elif(age != 0):
            m.d.sync += age.eq(Mux(age == self.cycles, 0, age + 1))
        m.d.comb += [Assert(self.done == (age == self.cycles)), Cover(self.done)]

        # What induction needs to know of the state.
        finished = sum(age >= clocks for clocks in sorted(self.ready_after.values())[:-1])
        m.d.comb += [
            Assert(age <= self.cycles),
            Assert(counter == Mux(age <= sum(map(len, self._steps)), age, 0)),
            Assert(turn == Mux(age == self.cycles, 1, Const(1) << finished)),
        ]
        with m.If(~self.i.ready):
            m.d.comb += [
                Assert(age == 0),
                Assert(pointer == uptime),
            ]

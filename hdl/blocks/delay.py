"""A delay of a whole number of samples."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.hdl import ShapeLike
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

LONGEST_SHIFT_REGISTER = 160  # bits, or pairs of them; beyond it a RAM is smaller without SRLs


class Delay(wiring.Component):
    """A shift register if it is short, and otherwise a ring in a RAM.

    Ports:
        step: The line moves by one value. Steps must not be back to back.
        i: The next value, read while `step` is high.
        o: While `step` is high, what `i` was `depth` steps before.

    A reset does not clear it, which lets it map to SRLs or RAM: the first `depth` values after a
    reset are stale. Set `cleared` to read them as zero.
    """

    step: Signal
    i: Signal
    o: Signal

    def __init__(self, shape: ShapeLike, depth: int, *, cleared: bool = False) -> None:
        if depth < 0:
            raise ValueError(f"a delay cannot be {depth} samples")
        self._depth, self._cleared = depth, cleared
        super().__init__({"step": In(1), "i": In(shape), "o": Out(shape)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        width, depth = len(self.i), self._depth
        if depth == 0:
            m.d.comb += self.o.eq(self.i)
        elif (width if width > 2 else 1) * depth <= LONGEST_SHIFT_REGISTER or depth == 1:
            line = Signal(width * depth, reset_less=not self._cleared)
            m.d.comb += self.o.eq(line[-width:])
            with m.If(self.step):
                m.d.sync += line.eq(Cat(self.i, line))
        else:
            # The last values of `i`. Each is read a step before the newest overwrites it.
            m.submodules.line = line = Memory(shape=self.i.shape(), depth=depth, init=[])
            write, read = line.write_port(), line.read_port()
            address = Signal(range(depth))  # the place of the oldest value
            filled = Signal()  # every place has been written since the reset
            moved = Signal(init=1)  # `address` is new, so its value has yet to be read
            m.d.sync += moved.eq(self.step)
            m.d.comb += [
                write.addr.eq(address),
                write.data.eq(self.i),
                write.en.eq(self.step),
                read.addr.eq(address),
                read.en.eq(moved),
                self.o.eq(Mux(filled, read.data, 0) if self._cleared else read.data),
            ]
            with m.If(self.step & (address == depth - 1)):
                m.d.sync += [address.eq(0), filled.eq(1)]
            with m.Elif(self.step):
                m.d.sync += address.eq(address + 1)
        return m

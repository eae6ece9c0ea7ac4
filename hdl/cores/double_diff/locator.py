"""Finds the R peak in a QRS region by relative magnitude."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ....golden.cores.double_diff.locator import LocatorSpec
from ...detector import pulses


class Locator(wiring.Component):
    """Stores each sample, and scans the region from oldest to newest when one is `picked`.

    Ports:
        i: The smoothed `signal`, and whether a region was `picked`, read while `valid` is high.
        o: The age of its R peak, within `cycles` clocks; or else 0, in the next clock. It is held
            until the next input.

        store│ address one sample a clock ... │read│compare│sum the extremes│weigh│choose│► o
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, spec: LocatorSpec) -> None:
        self._spec = spec
        schedule = {"store": 1, "scan": 2 * spec.half + 1, "read, compare": 2, "finish": 3}
        self.cycles = sum(schedule.values())
        sample = data.StructLayout({"signal": signed(spec.width), "picked": 1})
        super().__init__({"i": In(pulses(sample)), "o": Out(pulses(range(spec.oldest + 1)))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec, bits = self._spec, len(self.o.payload)
        # The recent samples of the smoothed signal.
        m.submodules.ring = ring = Memory(shape=signed(spec.width), depth=1 << bits, init=[])
        write, read = ring.write_port(), ring.read_port()

        newest = Signal(bits, init=(1 << bits) - 1)  # the place of the present sample
        filled = Signal()
        m.d.comb += [
            write.addr.eq(newest + 1),
            write.data.eq(self.i.payload.signal),
            write.en.eq(self.i.valid),
        ]
        with m.If(self.i.valid):
            m.d.sync += [newest.eq(write.addr), filled.eq(filled | write.addr.all())]

        # The pipeline: address, read, compare. Samples from before a reset are read as zero.
        scan = data.StructLayout({"valid": 1, "first": 1, "age": bits})
        addressing, reading, comparing = (
            Signal(scan, name=name) for name in ("addressing", "reading", "comparing")
        )
        address = newest - addressing.age
        known = Signal()
        value = Signal(signed(spec.width))
        m.d.comb += [read.en.eq(addressing.valid), read.addr.eq(address)]
        m.d.sync += [
            known.eq(filled | ~address[-1]),
            value.eq(Mux(known, read.data, 0)),
            reading.eq(addressing),
            comparing.eq(reading),
        ]
        with m.If(self.i.valid & self.i.payload.picked):
            m.d.sync += addressing.eq(scan.const({"valid": 1, "first": 1, "age": spec.oldest}))
        with m.Elif(addressing.valid):
            m.d.sync += [
                addressing.valid.eq(addressing.age != spec.centre - spec.half),
                addressing.first.eq(0),
                addressing.age.eq(addressing.age - 1),
            ]

        first, highest, lowest = (
            Signal.like(value, name=name) for name in ("first", "highest", "lowest")
        )
        highest_age = Signal(bits)
        lowest_age = Signal(bits)
        ends = Signal(signed(spec.width + 1))  # the region's first value plus its last
        with m.If(comparing.first):
            m.d.sync += first.eq(value)
        with m.If(comparing.valid):
            m.d.sync += ends.eq(first + value)
            with m.If(comparing.first | (value > highest)):
                m.d.sync += [highest.eq(value), highest_age.eq(comparing.age)]
            with m.If(comparing.first | (value < lowest)):
                m.d.sync += [lowest.eq(value), lowest_age.eq(comparing.age)]

        extremes = Signal.like(ends)  # its highest value plus its lowest
        upward = Signal()  # the R peak is the highest value, not the lowest
        finishing = Signal(3)
        m.d.sync += [
            extremes.eq(highest + lowest),
            upward.eq((extremes >= ends) | spec.upright),
            finishing.eq(finishing << 1 | comparing.valid & ~reading.valid),
            self.o.valid.eq(finishing[-1] | self.i.valid & ~self.i.payload.picked),
        ]
        with m.If(self.i.valid):
            m.d.sync += self.o.payload.eq(0)
        with m.Elif(finishing[-1]):
            m.d.sync += self.o.payload.eq(Mux(upward, highest_age, lowest_age))
        return m

"""Normalisation over sliding windows. `golden.cores.derivative.windows` says how."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ....golden.cores.derivative.spec import (
    HIGH_FLOOR,
    LONE,
    MEAN_BITS,
    PRODUCT_WIDTH,
    SMOOTH_WIDTH,
    WindowSpec,
)
from ...blocks.arithmetic import at_least, load_or_clear
from ...blocks.delay import Delay
from ...detector import pulses

SMOOTH = signed(SMOOTH_WIDTH)
LIVE = data.StructLayout({"strength": PRODUCT_WIDTH, "smooth": SMOOTH})
WINDOWED = data.StructLayout(
    {**LIVE.members, "threshold": PRODUCT_WIDTH, "mean": SMOOTH, "unjoined": 1}
)


class Windows(wiring.Component):
    """Delays the signal by one window, and gives it with the threshold of the window it lies in.

    Ports:
        i: Each sample's `strength` and `smooth`. They must be held for two clocks.
        o: `cycles` clocks later, the delayed ones, with their `threshold` and the window's `mean`.
            `unjoined` ends an overlap whose windows share no beat. It is held until the next input.

    The end of a block or a window is worked out after the output, while later blocks are busy:

        delay│count│► output
                   │rank│                                 at the end of a block
                   │rank│normalise│scale│next window│     at the end of a window
    """

    i: stream.Interface
    o: stream.Interface

    cycles = 2  # delay, count

    def __init__(self, spec: WindowSpec) -> None:
        self._spec = spec
        super().__init__({"i": In(pulses(LIVE)), "o": Out(pulses(WINDOWED))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        spec, live, out = self._spec, self.i.payload, self.o.payload
        summed = spec.length + spec.smooth_lag
        m.submodules.strengths = strengths = Delay(PRODUCT_WIDTH, spec.length)
        m.submodules.smooths = smooths = Delay(SMOOTH, summed)
        m.d.comb += [
            strengths.step.eq(self.i.valid),
            strengths.i.eq(live.strength),
            smooths.step.eq(self.i.valid),
            smooths.i.eq(live.smooth),
        ]

        place = Signal(range(spec.block))  # the sample within the block
        block = Signal(range(spec.blocks))  # the block within the window
        overlapping = block == 1  # the second block comes in as a window's first goes out
        block_ends = place == spec.block - 1

        maximum = Signal(PRODUCT_WIDTH)  # the largest strength of this block
        largest = Signal(PRODUCT_WIDTH)  # the largest of this window's block maxima
        second = Signal(PRODUCT_WIDTH)  # the second largest of them
        share = Signal(signed(PRODUCT_WIDTH + 1))
        current = Signal(PRODUCT_WIDTH)  # this window's threshold
        previous = Signal(PRODUCT_WIDTH)  # the threshold of the window before
        fell = Signal()
        tall = Signal()  # the last window's share reached the high floor
        started = Signal()
        joined = Signal()

        # Until they are full, the delay lines hold values from before the reset.
        filled = Signal()
        with m.If(started & (place == spec.smooth_lag)):
            m.d.sync += filled.eq(1)
        load_or_clear(m, out.strength, strengths.o, when=self.i.valid, keep=started)
        load_or_clear(m, out.smooth, smooths.o, when=self.i.valid, keep=filled)

        m.d.sync += [self.o.valid.eq(0), fell.eq(current < previous)]
        with m.FSM() as fsm:
            with m.State("delay"), m.If(self.i.valid):  # takes a sample, and sets its threshold
                m.d.sync += out.threshold.eq(Mux(overlapping & ~fell, previous, current))
                with m.If(live.strength > maximum):
                    m.d.sync += maximum.eq(live.strength)
                m.next = "count"

            with m.State("count"):  # gives the output, and moves on within the block
                shared = joined | (out.strength > Mux(fell, previous, current))
                m.d.sync += [
                    joined.eq(overlapping & shared & ~block_ends),
                    out.unjoined.eq(overlapping & block_ends & ~shared),
                    place.eq(Mux(block_ends, 0, place + 1)),
                    self.o.valid.eq(1),
                ]
                m.next = "delay"
                with m.If(block_ends):
                    m.next = "rank"

            with m.State("rank"):  # keeps the window's two largest block maxima
                with m.If(maximum > largest):
                    m.d.sync += [largest.eq(maximum), second.eq(largest)]
                with m.Elif(maximum > second):
                    m.d.sync += second.eq(maximum)
                with m.If(block == spec.blocks - 1):
                    m.next = "normalise"
                with m.Else():
                    m.d.sync += [block.eq(block + 1), maximum.eq(0)]
                    m.next = "delay"

            with m.State("normalise"):  # chooses which of the two sets the threshold
                with m.If(
                    at_least((largest - second)[:PRODUCT_WIDTH], LONE + 1) if spec.robust else 1
                ):
                    m.d.sync += second.eq(largest)
                m.next = "scale"

            with m.State("scale"):  # takes the threshold's share of it
                m.d.sync += share.eq(second - spec.drop)
                m.next = "next window"

            with m.State("next window"):  # applies the floor, and starts the next window
                floors = spec.floor + HIGH_FLOOR, spec.floor
                high, low = (~share[-1] & at_least(share[:-1], floor) for floor in floors)
                threshold = Mux(Mux(tall, high, low), share, Mux(tall, *floors))
                m.d.sync += [
                    tall.eq(high),
                    current.eq(threshold),
                    previous.eq(Mux(started, current, threshold)),
                    started.eq(1),
                    largest.eq(maximum),
                    second.eq(0),
                    maximum.eq(0),
                    block.eq(1),
                ]
                m.next = "delay"

        if spec.with_mean:
            total = Signal(signed(SMOOTH_WIDTH + summed.bit_length()))
            mean = Signal(SMOOTH)
            with m.If(self.i.valid):
                m.d.sync += [
                    total.eq(total + (live.smooth - Mux(filled, smooths.o, 0))),
                    out.mean.eq(mean),
                ]
            with m.If(fsm.ongoing("scale")):
                m.d.sync += mean.eq(total * spec.reciprocal >> MEAN_BITS)
        return m

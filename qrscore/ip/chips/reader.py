"""The machine that runs a chip's table."""

import math

from amaranth import Const, Module, Mux, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Member, Out

from ..gateware.pins import join_pins
from . import spi
from .chip import Chip, Status
from .pacer import Pacer

PATIENCE_PERIODS = 64  # with no sample, before the chip is set up again
STATUS_BITS = max(Status).bit_length()


def pins(chip: Chip) -> dict[str, Member]:
    """The reader's ports that go to the chip."""
    members = dict(spi.PINS)
    members |= {} if chip.has_fifo else {"drdy_n": In(1)}
    members |= {"reset_n": Out(1, init=1)} if chip.has_reset_pin else {}
    return {f"chip_{name}": member for name, member in members.items()}


class Reader(wiring.Component):
    """Sets a chip up and streams its samples. If the chip fails, it sets it up again.

    Ports:
        o: One sample for each period, from the reset on. It is the missing code if the chip gave
            none or a bad one, or lost it while this stream was stalled.
        status: A `Status`. A failure is held until the chip gives a sample again.
    """

    o: stream.Interface
    status: Signal
    chip_drdy_n: Signal
    chip_reset_n: Signal

    def __init__(self, chip: Chip, clock_hz: int) -> None:
        self._chip, self._clock_hz = chip, clock_hz
        # The step that clears the FIFO comes just before the poll, and so leads back into it.
        self._steps = (*chip.setup, *filter(None, [chip.clear_fifo]), *chip.poll)
        self._first_poll = len(self._steps) - len(chip.poll)
        reply_bits = 8 * sum(len(step.send) for step in chip.poll)
        self._spi = spi.SpiMaster(clock_hz, chip.spi_mode, chip.gap, reply_bits)
        self._pacer = Pacer(round(clock_hz / chip.rate), chip.width)

        self._index = Signal(range(len(self._steps)), name="index")
        self._sent = Signal(range(max(len(step.send) for step in self._steps) + 1), name="sent")
        status = Out(STATUS_BITS, init=Status.STARTING.value)
        samples = Out(stream.Signature(signed(chip.width)))
        super().__init__({"o": samples, "status": status, **pins(chip)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.spi = master = self._spi
        m.submodules.pacer = pacer = self._pacer
        wiring.connect(m, pacer.o, wiring.flipped(self.o))
        join_pins(m, spi.PINS, self, master, prefix="chip_")
        self._run(m)
        return m

    def _run(self, m: Module) -> None:
        master, pacer, index, sent = self._spi, self._pacer, self._index, self._sent
        length, pause, retries, verdict = self._look_up(m)
        may_poll = self._may_poll(m)
        timer, tried = Signal.like(pause), Signal.like(retries)
        silence = Signal(range(PATIENCE_PERIODS + 1))
        with m.If(pacer.tick & ~self.o.valid & ~silence[-1]):
            m.d.sync += silence.eq(silence + 1)

        reading = self._chip.decode(master.reply)
        trouble = Signal(STATUS_BITS)
        m.d.sync += trouble.eq(reading.status)
        m.d.comb += [
            master.i.payload.last.eq(sent + 1 == length),
            pacer.i.payload.eq(Mux(trouble == Status.OK, reading.sample, pacer.missing)),
            pacer.is_newest.eq(reading.is_newest),
        ]

        def go_to(step: object) -> None:
            m.d.sync += [index.eq(step), tried.eq(0)]
            m.next = "look up"

        def fail(why: object) -> None:
            m.d.sync += [self.status.eq(why), pacer.may_come.eq(0)]
            go_to(0)

        with m.FSM():
            with m.State("look up"):
                m.d.sync += sent.eq(0)
                m.next = "send"
                with m.If(index == self._first_poll):
                    m.next = "await"
                with m.Elif(index < self._first_poll):
                    m.d.sync += silence.eq(0)
                    with m.If(~pacer.idle & (index == len(self._chip.setup))):
                        m.next = "look up"  # what a FIFO has lost is made up before it is cleared

            with m.State("await"):
                with m.If(silence[-1]):
                    fail(Status.ABSENT)
                with m.Elif(may_poll & pacer.idle):
                    m.next = "send"

            with m.State("send"):
                m.d.comb += master.i.valid.eq(sent != length)
                m.d.sync += [sent.eq(sent + master.i.ready), timer.eq(pause)]
                with m.If(sent == length):
                    m.next = "pause"

            with m.State("pause"):
                m.d.sync += timer.eq(timer - 1)
                with m.If(timer[-1]):
                    m.next = "check"

            with m.State("check"):
                with m.If(index == len(self._steps) - 1):
                    m.next = "deliver"
                with m.Elif(verdict == Status.OK):
                    go_to(index + 1)
                with m.Elif(tried != retries):
                    m.d.sync += tried.eq(tried + 1)
                    m.next = "look up"
                with m.Else():
                    fail(verdict)

            with m.State("deliver"):
                m.d.sync += pacer.may_come.eq(0)
                with m.If(trouble >= Status.ABSENT):
                    fail(trouble)
                with m.Elif(trouble == Status.OVERFLOW):
                    m.d.sync += self.status.eq(trouble)
                    go_to(len(self._chip.setup))
                with m.Elif(reading.has_sample):
                    m.d.comb += pacer.i.valid.eq(1)
                    m.d.sync += [self.status.eq(trouble), silence.eq(0)]
                    m.d.sync += pacer.may_come.eq(self._chip.has_fifo)
                    with m.If(pacer.i.ready):
                        go_to(self._first_poll)
                with m.Else():
                    go_to(self._first_poll)

    def _look_up(self, m: Module) -> tuple[Signal, Signal, Signal, Signal]:
        """The table itself. Each result is a clock late, which keeps it out of the slow paths."""
        steps, reply = self._steps, self._spi.reply
        clocks = [math.ceil(step.pause * self._clock_hz) for step in steps]
        length = Signal.like(self._sent, name="length")
        pause = Signal(range(-1, max(clocks) + 1))
        retries = Signal(range(max(2, *(step.tries for step in steps))))
        verdict = Signal(STATUS_BITS)
        m.d.sync += verdict.eq(Status.OK)
        with m.Switch(self._index):
            for k, step in enumerate(steps):
                with m.Case(k):
                    message = Const(int.from_bytes(step.send, "little"), 8 * len(step.send) or 8)
                    m.d.sync += [
                        self._spi.i.payload.byte.eq(message.word_select(self._sent, 8)),
                        length.eq(len(step.send)),
                        pause.eq(clocks[k]),
                        retries.eq(step.tries - 1),
                    ]
                    if step.expect:
                        ending = reply[: len(step.expect.replace(" ", ""))]
                        silent = ending.all() | ~ending.any()
                        with m.If(~ending.matches(step.expect)):
                            m.d.sync += verdict.eq(Mux(silent, Status.ABSENT, step.otherwise))
        if self._chip.has_reset_pin:
            resets = (k for k, step in enumerate(steps) if step.reset)
            m.d.sync += self.chip_reset_n.eq(~self._index.matches(*resets))
        return length, pause, retries, verdict

    def _may_poll(self, m: Module) -> Signal | Const:
        """Without a FIFO, only just after DRDY falls: later, the next sample could cut in."""
        if self._chip.has_fifo:
            return Const(1)
        drdy_n, was_high, fell = Signal(), Signal(), Signal()
        m.submodules.synchronizer = FFSynchronizer(self.chip_drdy_n, drdy_n)
        m.d.sync += [was_high.eq(drdy_n), fell.eq(was_high & ~drdy_n)]
        return fell

"""The board's side of the protocol, around the very core that `qrscore export` writes."""

from amaranth import Cat, ClockSignal, Const, Module, Mux, ResetInserter, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ...hdl.axis import TDATA, AxisCore
from ...hdl.core import trigger_port
from ...hdl.detector import pulses
from ...ip.chips.reader import STATUS_BITS
from ...ip.gateware.pins import join_pins
from ..protocol import VERSION, Command, Identity, sample_bytes
from .framing import BODY
from .outbox import POINTER, Outbox

RECORD_CYCLES = 32  # enough for a beat and a sample to pass through the outbox


class Controller(wiring.Component):
    """Answers each request, and feeds the core: from the host in replay, or else from `live`.

    Ports:
        requests, replies: The bodies of frames. A reply begins when its request has ended, and
            in replay when the core has finished with the request's last sample.
        live: Samples, at least `cycles` clocks apart, or each while `busy` is low.
        source_status: What the live source says of itself, which each reply passes on.
        beats: A pulse for each beat, in any mode, for the LEDs.
        overrun: Records have been dropped since the mode was set.
        trigger: The core's, if it has one.
    """

    requests: stream.Interface
    replies: stream.Interface
    live: stream.Interface
    busy: Signal
    source_status: Signal
    beats: stream.Interface
    overrun: Signal

    def __init__(self, identity: Identity) -> None:
        self._identity = identity
        self._core = AxisCore(identity.params)
        self._outbox = Outbox()
        self.cycles = max(self._core.core.cycles, self._core.core.startup) + RECORD_CYCLES
        """Fewest clocks from one live sample to the next."""

        self._mode = Signal(2, init=Command.STANDALONE.value, name="mode")
        self._running = Signal(name="running")
        self._sample = Signal(signed(8 * sample_bytes(identity.params)), name="sample")
        super().__init__(
            {
                "requests": In(BODY),
                "replies": Out(BODY),
                "live": In(pulses(signed(identity.params.width))),
                "busy": Out(1),
                "source_status": In(STATUS_BITS),
                "beats": Out(pulses(TDATA)),
                "overrun": Out(1),
                **trigger_port(identity.params),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.core = self._core
        m.submodules.outbox = ResetInserter(~self._running)(self._outbox)
        join_pins(m, trigger_port(self._identity.params), self, self._core)
        self._carry_samples(m)
        self._serve_requests(m)
        return m

    def _carry_samples(self, m: Module) -> None:
        """A live sample goes to the outbox and then to the core, so it precedes its beats."""
        core, outbox = self._core, self._outbox
        dropped = Signal()
        m.d.comb += [
            core.aclk.eq(ClockSignal()),
            core.aresetn.eq(self._running),
            # The link and the sources are signed, whatever the core's port is.
            core.s_axis_tdata.eq(self._sample ^ self._identity.params.zero_code),
            core.m_axis_tready.eq(outbox.beats.ready),
            outbox.samples.payload.eq(self._sample),
            outbox.beats.payload.eq(core.m_axis_tdata),
            outbox.beats.valid.eq(core.m_axis_tvalid),
            outbox.enable.eq(self._mode != Command.STANDALONE),
            self.beats.payload.eq(core.m_axis_tdata),
            self.beats.valid.eq(outbox.beats.ready),
            self.busy.eq(outbox.samples.valid | core.s_axis_tvalid),
        ]
        m.d.sync += self.overrun.eq(self._running & (outbox.overrun | dropped))

        with m.If(core.s_axis_tready):
            m.d.sync += core.s_axis_tvalid.eq(0)
        with m.If(outbox.samples.ready):
            m.d.sync += [outbox.samples.valid.eq(0), core.s_axis_tvalid.eq(1)]
        with m.If(self.live.valid & (self._mode != Command.REPLAY)):
            m.d.sync += [self._sample.eq(self.live.payload), outbox.samples.valid.eq(1)]
            with m.If(self.busy):
                m.d.sync += dropped.eq(1)
        with m.If(~self._running):
            m.d.sync += Cat(outbox.samples.valid, core.s_axis_tvalid, dropped).eq(0)

    def _serve_requests(self, m: Module) -> None:
        core, outbox, text = self._core, self._outbox, self._identity.encode()
        requests, request, reply = self.requests, self.requests.payload, self.replies.payload
        assert len(text) < len(POINTER)
        m.submodules.identity = rom = Memory(shape=8, depth=len(text), init=text)
        identity = rom.read_port()

        command, sequence, last_sequence = Signal(8), Signal(8), Signal(8)
        changes_mode = Signal()
        exchanges = Signal()
        fresh = Signal()  # an exchange, and not the last one over again
        feeds = Signal()
        m.d.sync += [
            changes_mode.eq(command.matches(Command.STANDALONE, Command.REPLAY, Command.LIVE)),
            exchanges.eq(command == Command.EXCHANGE),
            feeds.eq(fresh & (self._mode == Command.REPLAY)),
        ]

        byte_index = Signal(range(4))
        settling = core.core.cycles + core.core.startup + RECORD_CYCLES
        timer = Signal(range(-1, settling + 1))
        sent, pointer = Signal(POINTER), Signal(POINTER)  # a reply runs from the tail to `sent`
        status = Cat(self._mode, self.overrun, self.source_status)
        header = Cat(Const(VERSION, 8), command, sequence, status)
        m.d.comb += [identity.addr.eq(pointer), outbox.address.eq(pointer)]

        with m.FSM():
            with m.State("command"):
                m.d.comb += requests.ready.eq(1)
                m.d.sync += [self._running.eq(1), command.eq(request.byte)]
                with m.If(requests.valid):
                    m.next = "sequence"

            with m.State("sequence"):
                m.d.comb += requests.ready.eq(1)
                m.d.sync += [sequence.eq(request.byte), byte_index.eq(0)]
                with m.If(requests.valid):
                    m.d.sync += fresh.eq(exchanges & (request.byte != last_sequence))
                    m.next = "act"

            with m.State("act"):
                with m.If(changes_mode):  # the reset lasts until the reply is out
                    m.d.sync += [self._mode.eq(command), self._running.eq(0)]
                    m.d.sync += [last_sequence.eq(sequence), outbox.tail.eq(0), sent.eq(0)]
                with m.Elif(fresh):  # so the host has the reply before
                    m.d.sync += [last_sequence.eq(sequence), outbox.tail.eq(sent)]
                m.next = "payload"

            with m.State("payload"):
                m.d.comb += requests.ready.eq(1)
                m.d.sync += timer.eq(settling)
                with m.If(requests.valid & request.end):
                    m.next = "settle"
                with m.Elif(requests.valid & feeds):
                    m.d.sync += self._sample.eq(Cat(self._sample[8:], request.byte))
                    m.d.sync += byte_index.eq(byte_index + 1)
                    with m.If(byte_index == len(self._sample) // 8 - 1):
                        m.d.sync += [byte_index.eq(0), core.s_axis_tvalid.eq(1)]
                        m.next = "feed"

            with m.State("feed"), m.If(~core.s_axis_tvalid):
                m.next = "payload"

            with m.State("settle"):  # until the last sample has given any beat that it will
                m.d.sync += [timer.eq(timer - 1), byte_index.eq(0)]
                m.d.sync += pointer.eq(Mux(exchanges, outbox.tail, 0))
                with m.If(timer[-1] | ~feeds):
                    with m.If(fresh):
                        m.d.sync += sent.eq(outbox.head)
                    m.next = "header"

            with m.State("header"):
                m.d.sync += [reply.byte.eq(header.word_select(byte_index, 8)), reply.end.eq(0)]
                m.next = "give header"

            with m.State("give header"):
                m.d.comb += self.replies.valid.eq(1)
                with m.If(self.replies.ready):
                    m.d.sync += byte_index.eq(byte_index + 1)
                    m.next = "header"
                    with m.If(byte_index == 3):
                        m.next = "address"

            with m.State("address"):
                end = Mux(exchanges | changes_mode, sent, len(text))
                m.d.sync += reply.end.eq(pointer == end)
                m.next = "read"

            with m.State("read"):
                m.d.sync += reply.byte.eq(Mux(exchanges, outbox.byte, identity.data))
                m.d.sync += pointer.eq(pointer + 1)
                m.next = "give"

            with m.State("give"):
                m.d.comb += self.replies.valid.eq(1)
                with m.If(self.replies.ready):
                    m.next = "address"
                    with m.If(reply.end):
                        m.next = "command"

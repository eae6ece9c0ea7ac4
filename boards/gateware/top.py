"""The top level. It has plain ports and no vendor cells but the XADC, so one serves all boards."""

from collections.abc import Collection

from amaranth import ClockDomain, Module, Signal
from amaranth.hdl import Fragment
from amaranth.lib import wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from ...hdl.core import trigger_port
from ...ip.gateware.pins import join_pins
from ...support.errors import InputError
from ..protocol import BAUD, Identity
from .controller import Controller
from .framing import Deframer, Framer
from .sources import SOURCES, Analog, live_source
from .uart import Receiver, Transmitter

POWER_UP_SECONDS = 20e-6  # an iCE40's block RAM reads zero for its first 3 µs
BLINK_SECONDS = 0.1
LEDS = ("led_beat", "led_noise", "led_overrun")


class Top(wiring.Component):
    """A core between a live source and the serial link, with three LEDs and a reset button.

    `gain` is the front end's, in volts per volt. `active_low` may name the button and the LEDs.
    Each name in `held_high` is a further output, which is always 1. A core's `trigger` is one too.
    """

    clk: Signal
    button: Signal
    rx: Signal
    tx: Signal

    def __init__(
        self,
        identity: Identity,
        clock_hz: int,
        gain: float = 1,
        active_low: Collection[str] = (),
        held_high: Collection[str] = (),
    ) -> None:
        self._clock_hz, self._active_low = clock_hz, active_low
        self._controller = Controller(identity)
        self._source = live_source(identity.source, identity.params, clock_hz, gain)
        self._source_pins = SOURCES[identity.source]
        pins = {"clk": In(1), "button": In(1), "rx": In(1), "tx": Out(1)}
        self._core_pins = trigger_port(identity.params)
        pins |= dict.fromkeys(held_high, Out(1, init=1)) | self._core_pins
        super().__init__({**pins, **dict.fromkeys(LEDS, Out(1)), **self._source_pins})

        rate, cycles = identity.params.rate, self._controller.cycles
        if rate * cycles > clock_hz:
            Fragment.get(self, None)  # Amaranth warns of a design that is never elaborated
            raise InputError(
                f"{identity.params.name} can take {cycles} clocks over a sample, too many for "
                f"{rate} Hz on a {clock_hz / 1e6:g} MHz clock: lower --fs, or use a faster board"
            )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        self._clock_and_reset(m)
        self._leds(m)

        divisor = self._clock_hz // BAUD
        m.submodules.receiver = receiver = Receiver(divisor)
        m.submodules.deframer = deframer = Deframer()
        m.submodules.controller = controller = self._controller
        m.submodules.framer = framer = Framer()
        m.submodules.transmitter = transmitter = Transmitter(divisor)
        m.d.comb += [receiver.pin.eq(self.rx), self.tx.eq(transmitter.pin)]
        wiring.connect(m, receiver.o, deframer.i)
        wiring.connect(m, deframer.o, controller.requests)
        wiring.connect(m, controller.replies, framer.i)
        wiring.connect(m, framer.o, transmitter.i)

        m.submodules.source = source = self._source
        ready = 1 if isinstance(source, Analog) else ~controller.busy
        m.d.comb += [
            controller.live.payload.eq(source.o.payload),
            controller.live.valid.eq(source.o.valid & source.o.ready),
            source.o.ready.eq(ready),
            controller.source_status.eq(source.status),
        ]
        join_pins(m, self._source_pins, self, source)
        join_pins(m, self._core_pins, self, controller)
        return m

    def _clock_and_reset(self, m: Module) -> None:
        m.domains.power = power = ClockDomain(reset_less=True, local=True)
        m.domains.sync = sync = ClockDomain(local=True)
        button = Signal()
        m.submodules.synchronizer = FFSynchronizer(self.button, button, o_domain="power")

        timer = Signal(round(self._clock_hz * POWER_UP_SECONDS).bit_length() + 1)
        reset = Signal(init=1)
        m.d.power += reset.eq(~timer[-1])
        with m.If(button ^ ("button" in self._active_low)):
            m.d.power += timer.eq(0)
        with m.Elif(~timer[-1]):
            m.d.power += timer.eq(timer + 1)
        m.d.comb += [power.clk.eq(self.clk), sync.clk.eq(self.clk), sync.rst.eq(reset)]

    def _leds(self, m: Module) -> None:
        beats, clocks = self._controller.beats, round(self._clock_hz * BLINK_SECONDS)
        blink = Signal(range(-clocks, 1))
        noise = Signal()
        with m.If(beats.valid):
            m.d.sync += [blink.eq(-clocks), noise.eq(beats.payload.noisy | ~beats.payload.reliable)]
        with m.Elif(blink[-1]):
            m.d.sync += blink.eq(blink + 1)
        for name, lit in zip(LEDS, (blink[-1], noise, self._controller.overrun), strict=True):
            m.d.comb += getattr(self, name).eq(lit ^ (name in self._active_low))

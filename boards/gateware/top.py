"""The top level. It has plain ports and no vendor cells but the XADC, so one serves all boards."""

from collections.abc import Collection

from amaranth import ClockDomain, Module, Signal
from amaranth.hdl import Fragment
from amaranth.lib import wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from ...support.errors import InputError
from ..protocol import BAUD, Identity
from .controller import Controller
from .converters import SOURCES
from .framing import Deframer, Framer
from .sampler import Sampler
from .uart import Receiver, Transmitter

POWER_UP_SECONDS = 20e-6  # an iCE40's block RAM reads zero for its first 3 µs
BLINK_SECONDS = 0.1
LEDS = ("led_beat", "led_noise", "led_overrun")


class Top(wiring.Component):
    """A core between a live source and the serial link, with three LEDs and a reset button.

    `gain` is the front end's, in volts per volt. `active_low` may name the button and the LEDs.
    Each name in `held_high` is a further output, which is always 1.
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
        self._source = source = SOURCES[identity.source](clock_hz)
        self._sampler = Sampler(identity.params, clock_hz, source.microvolts / gain)
        pins = {"clk": In(1), "button": In(1), "rx": In(1), "tx": Out(1)}
        pins |= dict.fromkeys(held_high, Out(1, init=1))
        super().__init__({**pins, **dict.fromkeys(LEDS, Out(1)), **source.pins})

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
        m.submodules.sampler = sampler = self._sampler
        m.d.comb += [sampler.code.eq(source.code), sampler.valid.eq(source.valid)]
        wiring.connect(m, sampler.o, controller.live)
        for name, member in source.pins.items():
            outer, inner = getattr(self, name), getattr(source, name)
            m.d.comb += outer.eq(inner) if member.flow == Out else inner.eq(outer)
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

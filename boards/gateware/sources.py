"""Each live source as the top level sees it: pins, a stream of samples, and a status."""

from collections.abc import Mapping

from amaranth import Module, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import Member, Out

from ...golden.params import CoreParams
from ...ip.chips import CHIPS
from ...ip.chips.reader import STATUS_BITS, Reader, pins
from ...ip.gateware.pins import join_pins
from .converters import CONVERTERS, Converter
from .sampler import Sampler

SOURCES: dict[str, Mapping[str, Member]] = {
    **{name: converter.pins for name, converter in CONVERTERS.items()},
    **{name: pins(chip) for name, chip in CHIPS.items()},
}
"""By name, the ports that go to the FPGA's pins."""


class Analog(wiring.Component):
    """A converter and its sampler. They cannot wait: `o` is valid for one clock, ready or not."""

    o: stream.Interface
    status: Signal

    def __init__(self, converter: Converter, sampler: Sampler, width: int) -> None:
        self._converter, self._sampler = converter, sampler
        samples = Out(stream.Signature(signed(width)))
        super().__init__({"o": samples, "status": Out(STATUS_BITS), **converter.pins})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.converter = converter = self._converter
        m.submodules.sampler = sampler = self._sampler
        m.d.comb += [sampler.code.eq(converter.code), sampler.valid.eq(converter.valid)]
        m.d.comb += [self.o.payload.eq(sampler.o.payload), self.o.valid.eq(sampler.o.valid)]
        join_pins(m, converter.pins, self, converter)
        return m


def live_source(name: str, params: CoreParams, clock_hz: int, gain: float) -> Analog | Reader:
    if name in CHIPS:
        return Reader(CHIPS[name], clock_hz)
    converter = CONVERTERS[name](clock_hz)
    return Analog(converter, Sampler(params, clock_hz, converter.microvolts / gain), params.width)

"""The filters, their envelope, and the logarithms that go into the history."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden.judge.bands import BAND_WIDTH, BANDS, BANK, ENVELOPE_WIDTH
from ...golden.units import WIDTH
from ..blocks.arithmetic import log2, magnitude
from ..blocks.fir import FirBank
from ..detector import pulses
from .scanner import ENTRY


class Bands(wiring.Component):
    """Filters each sample, and gives the logarithm of each of `channels` that it knows.

    Ports:
        i: A sample.
        envelope: Its envelope, `envelope_after` clocks later. It is held until the next sample.
        entries: The logarithms, one at a time, all before `bank.done`.

    The bands and the waveform leave the bank in turn, so they share one rectifier and one
    logarithm. The envelope takes its turn in the gap before the waveform.
    """

    i: stream.Interface
    envelope: stream.Interface
    entries: stream.Interface

    def __init__(self, channels: tuple[str, ...]) -> None:
        self._channels = channels
        self.bank = bank = FirBank(BANK)
        self.envelope_after = bank.ready_after["d3"] + 2  # rectify, add
        assert self.envelope_after < bank.ready_after["wave"] <= bank.cycles - 2
        super().__init__(
            {
                "i": In(stream.Signature(signed(WIDTH))),
                "envelope": Out(pulses(ENVELOPE_WIDTH)),
                "entries": Out(pulses(ENTRY)),
            }
        )
        self.taps = {**bank.outputs, "envelope": self.envelope.payload}

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.bank = bank = self.bank
        wiring.connect(m, wiring.flipped(self.i), bank.i)

        size = Signal(ENVELOPE_WIDTH)
        negative = Signal()
        holds = {name: Signal(name=f"holds_{name}") for name in (*BANDS, "wave", "envelope")}
        envelope, summed = self.envelope.payload, self.envelope.valid
        m.d.sync += [
            size.eq(Mux(summed, envelope, magnitude(bank.result, BAND_WIDTH))),
            negative.eq(bank.fresh["wave"] & bank.result[-1]),
            *(holds[name].eq(bank.fresh[name]) for name in (*BANDS, "wave")),
            summed.eq(holds["d3"]),
            holds["envelope"].eq(summed),
        ]
        with m.If(bank.fresh["d5"]):
            m.d.sync += envelope.eq(0)
        with m.Elif(holds["d5"] | holds["d4"] | holds["d3"]):
            m.d.sync += envelope.eq(envelope + size)

        entry = self.entries.payload
        m.d.sync += [self.entries.valid.eq(0), entry.log.eq(log2(size)), entry.sign.eq(negative)]
        for channel, name in enumerate(self._channels):
            if name in holds:
                with m.If(holds[name]):
                    m.d.sync += [self.entries.valid.eq(1), entry.channel.eq(channel)]
        return m

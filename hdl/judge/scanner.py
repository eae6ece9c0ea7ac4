"""The signal's history, and the probes that read a candidate's features from it."""

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2

from ...golden.blocks.network import LARGEST
from ...golden.judge.probes import (
    DEPTH,
    FIRST_ANCHOR,
    MEAN_COUNT,
    PEAK,
    SAME_SIGN_BONUS,
    SEARCH,
    UNITY,
    Probe,
)
from ...golden.judge.spec import JudgeSpec
from ..blocks.arithmetic import rectify
from ..blocks.network import BYTE
from ..blocks.table import table
from ..detector import pulses

CHANNELS = 4
ENTRY = data.StructLayout({"log": 8, "sign": 1, "channel": range(CHANNELS)})
LOCATION = range(2 * SEARCH + 1)

_CLOCKS = {"fetch": 1, "seek": 1, "drain": 3, "limit": 1, "give": 1}
"""How long a probe stays in each state but `read`."""

_PLACING = PEAK["peak"]
"""It runs once more after the features, with the bonus for a sign, to place the R peak."""


class Scanner(wiring.Component):
    """Measures the signal around a candidate beat, to give the features that the judge sees.

    A RAM holds the recent past of each channel, as logarithms with signs. Each feature is a probe:
    the largest value, or the mean, of one channel at a range of offsets from the candidate. A table
    lists the probes, so one comparator and one adder serve them all, at one read a clock.

    Some probes are anchors, and those after them are measured against their result. With
    logarithms that ratio is a subtraction, and it makes the features independent of the gain.

    Ports:
        advance: Starts a new sample.
        entries: That sample's value in each channel.
        i: Starts a scan. Its payload is the pause, which is passed on as the first feature.
        o: The features in order, the last of them `cycles` clocks after the start.
        was_negative: The sign of the last beat's R peak.
        location: Where in the search the R peak lies, `placing_cycles` after the last feature.
        negative: That peak's sign. Both are held until the next scan.
        ready: Low for the `startup` clocks in which a reset clears the history.

    A probe of three offsets runs like this:

        state    fetch seek read read read drain drain drain limit give
        address             0    1    2
        best                                0     1     2
        size                                                       found
    """

    advance: Signal
    entries: stream.Interface
    i: stream.Interface
    o: stream.Interface
    was_negative: Signal
    location: stream.Interface
    negative: Signal
    ready: Signal

    startup = DEPTH * CHANNELS + 1

    def __init__(self, spec: JudgeSpec) -> None:
        self._spec = spec
        self.cycles = 1 + sum(map(_cycles, spec.probes.values()))
        self.placing_cycles = _cycles(_PLACING)
        super().__init__(
            {
                "advance": In(1),
                "entries": In(pulses(ENTRY)),
                "i": In(pulses(BYTE)),
                "o": Out(pulses(BYTE)),
                "was_negative": In(1),
                "location": Out(pulses(LOCATION)),
                "negative": Out(1),
                "ready": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # For each channel, a ring of its recent values: a sign above an 8-bit logarithm.
        m.submodules.history = history = Memory(shape=9, depth=DEPTH * CHANNELS, init=[])
        write, read = history.write_port(), history.read_port()

        # After a reset, `newest` runs on through all channels, and carries into `ready`.
        newest = Signal(range(DEPTH))  # the place of the present sample in each ring
        clearing_channel = Signal(range(CHANNELS))
        entry = self.entries.payload
        with m.If(~self.ready):
            sweep = Cat(newest, clearing_channel, self.ready)
            m.d.sync += sweep.eq(sweep + 1)
        with m.Elif(self.advance):
            m.d.sync += newest.eq(newest + 1)
        m.d.comb += [
            write.en.eq(self.entries.valid | ~self.ready),
            write.addr.eq(Cat(newest, Mux(self.ready, entry.channel, clearing_channel))),
            write.data.eq(Mux(self.ready, Cat(entry.log, entry.sign), 0)),
        ]

        program = _program(self._spec)
        # One line for each probe: its channel, its offsets, and what it makes of the values.
        m.submodules.probes = probes = table(program)
        fetch = probes.read_port()
        probe = fetch.data
        number = Signal(range(len(program)))  # the probe that is running
        place = Signal.like(newest)  # the place that is being read
        issued = Signal.like(probe.last)  # reads that this probe has made
        m.d.comb += [fetch.addr.eq(number), read.addr.eq(Cat(place, probe.channel))]

        # Two clocks behind the address: keep the sum, or the largest with its sign and place.
        reading = Signal()
        arrived = Signal()
        log = Signal(8)
        sign = Signal()
        index = Signal.like(probe.last)
        best = Signal(8 + exact_log2(MEAN_COUNT))  # the largest value so far, or the sum
        best_sign = Signal()
        best_index = Signal(LOCATION)
        favoured = probe.places & (read.data[-1] == self.was_negative)
        m.d.sync += [
            reading.eq(0),
            arrived.eq(reading),
            log.eq(read.data[:-1] + Mux(favoured, SAME_SIGN_BONUS, 0)),
            sign.eq(read.data[-1]),
        ]
        with m.If(arrived):
            m.d.sync += index.eq(index + 1)
            with m.If(probe.mean):
                m.d.sync += best.eq(best + log)
            with m.Elif((index == 0) | (log > best[:8])):
                m.d.sync += [best.eq(log), best_sign.eq(sign), best_index.eq(index)]

        anchor = Signal(8)  # the last anchor's result
        polarity, location = self.negative, self.location.payload  # every anchor sets these
        relative = Signal(signed(9))
        size = Signal(range(LARGEST + 1))  # the result, relative to the anchor
        found = Mux(probe.mean, best // MEAN_COUNT, best)[:8]
        m.d.sync += [
            relative.eq(found - anchor),
            size.eq(rectify(relative + UNITY, len(size))),
            self.o.valid.eq(0),
            self.location.valid.eq(0),
        ]

        with m.FSM() as fsm:
            with m.State("idle"), m.If(self.i.valid):  # passes on the pause as the first feature
                m.d.sync += [self.o.valid.eq(1), self.o.payload.eq(self.i.payload)]
                m.d.sync += [anchor.eq(FIRST_ANCHOR), polarity.eq(0)]
                m.next = "fetch"
            with m.State("fetch"):  # reads the probe's line
                m.d.sync += [issued.eq(0), index.eq(0), best.eq(0), best_sign.eq(0)]
                m.next = "seek"
            with m.State("seek"):  # goes to the probe's first offset
                start = probe.start
                if any(line["on_peak"] for line in program):
                    start += Mux(probe.on_peak, location, 0)
                m.d.sync += place.eq(newest + start)
                m.next = "read"
            with m.State("read"):  # reads one offset a clock
                m.d.sync += [reading.eq(1), place.eq(place + probe.step), issued.eq(issued + 1)]
                with m.If(issued == probe.last):
                    m.next = "drain"
            with m.State("drain"), m.If(~reading & ~arrived):  # waits for the last value
                m.next = "limit"
            with m.State("limit"):  # limits the result to a byte
                m.next = "give"
            with m.State("give"):  # gives the feature, or the R peak's place
                signed_size = Mux(best_sign ^ polarity, -size, size)
                m.d.sync += self.o.payload.eq(signed_size)
                with m.If(probe.anchor):
                    m.d.sync += [anchor.eq(best), polarity.eq(best_sign), location.eq(best_index)]
                with m.If(probe.places):
                    m.d.sync += [self.location.valid.eq(1), number.eq(0)]
                    m.next = "idle"
                with m.Else():
                    m.d.sync += [self.o.valid.eq(1), number.eq(number + 1)]
                    m.next = "fetch"
        m.d.comb += read.en.eq(fsm.ongoing("read"))
        return m


def _cycles(probe: Probe) -> int:
    return len(probe.offsets) + sum(_CLOCKS.values())


def _program(spec: JudgeSpec) -> list[dict[str, int]]:
    return [
        {
            "channel": spec.channels.index(probe.channel),
            "start": (probe.offsets.start - SEARCH * probe.on_peak - spec.ahead) % DEPTH,
            "step": probe.offsets.step,
            "last": len(probe.offsets) - 1,
            "mean": probe.mean,
            "anchor": probe.anchor,
            "on_peak": probe.on_peak,
            "places": number == len(spec.probes),
        }
        for number, probe in enumerate((*spec.probes.values(), _PLACING))
    ]

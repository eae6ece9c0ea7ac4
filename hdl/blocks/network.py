"""Neural networks folded onto one multiplier, one ROM of weights and one RAM of values."""

from dataclasses import asdict, dataclass

import numpy as np
from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2, exact_log2

from ...golden.blocks.network import BIAS_SHIFT, CLOSE_WIDTH, LARGEST, SUM_SHIFT, Layer, Network
from ..detector import pulses
from .arithmetic import fits, magnitude
from .multiplier import Multiplier
from .table import table

BYTE = signed(8)
SCORE = range(LARGEST + 1)
SCORE_WIDTH = LARGEST.bit_length()

_TO_PRODUCT = 2 + Multiplier.delay  # read, register, multiply
_TO_TOTAL = _TO_PRODUCT + 1
_STEP_OVERHEAD = 2 + _TO_TOTAL  # fetch, load, and drain the pipeline


@dataclass(frozen=True)
class _Step:
    """One line of the program: a layer, or the taking of a job's inputs. Places are in the RAM."""

    target: int
    last_neuron: int
    source: int = 0
    last_column: int = 0
    last_tap: int = 0
    jump: int = 1
    """From the last value of one tap to the first of the next."""
    folded: bool = False
    takes_inputs: bool = False
    gives_outputs: bool = False
    ends_job: bool = False


class Networks(wiring.Component):
    """Runs small neural networks on one 8-bit multiplier, one weight in each clock.

    A ROM holds the weights in the order of their use, so a counter addresses it. A RAM holds every
    layer's inputs and outputs, and a short program says where each layer finds and leaves them.

    The work comes in jobs. The dense networks, which judge a candidate, are one job. A core may
    also have a convolutional network, the front, which runs before them as a job of its own, or
    nothing but a front.

    Ports:
        i: A job's inputs, one byte at a time, network after network. The last one starts the job.
        o: The scores of all its output neurons, with the last at the end of the array. They come
            `front_cycles` or `cycles` clocks after the last input, and are held until the next job.
        close: A bit for each of those scores, which says whether it was close.
        skip: After the front's job, leaves out the other and waits for the next frame.
        ready: Low for the `startup` clocks in which a reset clears the front's memory.

    The first dense network may have more inputs than it is given. Those come first, and are the
    frame that the front's last layer read in the run before this one.

    Each layer waits until the one before has written its last neuron, so the pipeline has no
    hazards to check:

        state    fetch load run ............................. drain ......... fetch
        address             bias w0 w1 .. wn bias w0 w1 .. wn
        product                        bias w0 w1 .. wn bias w0 w1 .. wn
        write                                           neuron 0           neuron 1

    With a front, the RAM is a ring of frames. One step of its pointer ages every layer's history,
    as in `FirBank`, and the dense networks' values ride along behind them.
    """

    i: stream.Interface
    o: stream.Interface
    close: Signal
    skip: Signal
    ready: Signal

    def __init__(self, networks: tuple[Network, ...], front: Network | None = None) -> None:
        self._all = (front, *networks) if front else networks
        self._row = max(layer.neurons for layer in front.layers) if front else 0
        self._program, size = _plan(networks, front, self._row)
        self._depth = 1 << ceil_log2(size) if front else size

        self.cycles = _cycles(networks)
        self.front_cycles = _cycles((front,)) if front else 0
        self.startup = self._depth + 2 if front else 0
        outputs = sum(net.layers[-1].neurons for net in networks or self._all)
        scores = data.ArrayLayout(SCORE, outputs)
        super().__init__(
            {
                "i": In(pulses(BYTE)),
                "o": Out(pulses(scores)),
                "close": Out(scores.length),
                "skip": In(1),
                "ready": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        layers = [layer for network in self._all for layer in network.weights()]
        words = np.concatenate([layer.ravel() for layer in layers]).tolist()
        # Layer by layer and neuron by neuron: the bias, and then the weights.
        m.submodules.weights = weights = Memory(shape=BYTE, depth=len(words), init=words)
        # The inputs, and the activations of every layer.
        m.submodules.values = values = Memory(shape=BYTE, depth=self._depth, init=[])
        # One line for each layer, or for taking a job's inputs: its sizes and places in `values`.
        m.submodules.program = program = table([asdict(step) for step in self._program])
        m.submodules.multiplier = multiplier = Multiplier()
        weight, fetch = weights.read_port(), program.read_port()
        read, write = values.read_port(), values.write_port()
        step = fetch.data

        neuron = Signal.like(step.last_neuron)  # the neuron that is being summed
        column = Signal.like(step.last_column)  # which input of a frame is being read
        tap = Signal.like(step.last_tap)  # which frame, in a convolution
        at_bias = Signal(init=1)  # the weight that is being read is a neuron's bias
        ends_tap = Signal()
        ends_neuron = Signal()
        m.d.comb += [
            ends_tap.eq(~at_bias & (column == step.last_column)),
            ends_neuron.eq(ends_tap & (tap == step.last_tap)),
        ]

        # Each flag follows its weight down the pipeline, one bit a clock.
        is_bias = Signal(_TO_PRODUCT)
        is_last = Signal(_TO_TOTAL)
        total = Signal(signed(_sum_width(layers)))  # the neuron's sum so far
        activation = Signal(SCORE)
        m.d.sync += [
            is_bias.eq(Cat(at_bias, is_bias)),
            is_last.eq(Cat(ends_neuron, is_last)),
            # A bias passes through the multiplier unchanged, and starts a new total.
            multiplier.a.eq(weight.data),
            multiplier.b.eq(Mux(is_bias[0], 1, read.data)),
            total.eq(Mux(is_bias[-1], multiplier.o << BIAS_SHIFT, total + multiplier.o)),
            write.en.eq(self.i.valid | is_last[-1]),
            write.data.eq(Mux(self.i.valid, self.i.payload, activation)),
            self.o.valid.eq(0),
        ]
        with m.If(~total[-1] | step.folded):
            m.d.comb += activation.eq(magnitude(total >> SUM_SHIFT, SCORE_WIDTH))
        with m.If(write.en):
            m.d.sync += write.addr.eq(write.addr + 1)
        with m.If(is_last[-1] & step.gives_outputs):
            scores = self.o.payload.as_value()
            m.d.sync += scores.eq(Cat(scores[SCORE_WIDTH:], activation))
            m.d.sync += self.close.eq(Cat(self.close[1:], fits(total >> SUM_SHIFT, CLOSE_WIDTH)))

        pointer = Signal(range(self._depth // self._row) if self._row else 0)

        def place(offset: Value) -> Value:
            return offset + (pointer << exact_log2(self._row)) if self._row else offset

        def go_on(restart: Value | None = None) -> None:
            m.d.sync += fetch.addr.eq(fetch.addr + 1)
            if restart is not None:
                with m.If(restart):
                    m.d.sync += [fetch.addr.eq(0), weight.addr.eq(0), pointer.eq(pointer - 1)]
            m.next = "fetch"

        m.d.comb += self.ready.eq(1)
        with m.FSM(name="engine") as engine:
            if self._row:
                with m.State("clear"):  # zeroes `values` after a reset
                    m.d.comb += self.ready.eq(0)
                    m.d.sync += [write.en.eq(~write.addr.all()), write.data.eq(0)]
                    with m.If(write.addr.all()):
                        m.next = "fetch"
            with m.State("fetch"):  # reads the next line of the program
                m.next = "load"
            with m.State("load"):  # points the write port at the layer's outputs
                m.d.sync += [write.addr.eq(place(step.target)), neuron.eq(0)]
                with m.If(step.takes_inputs):
                    m.next = "take"
                with m.Else():
                    m.next = "run"
            with m.State("take"):  # stores a job's inputs as they come
                with m.If(self.i.valid):
                    m.d.sync += neuron.eq(neuron + 1)
                finished = self.i.valid & (neuron == step.last_neuron)
                with m.If(finished | self.skip):
                    go_on(self.skip if self._row else None)
            with m.State("run"):  # feeds the multiplier one weight and one value a clock
                m.d.sync += [weight.addr.eq(weight.addr + 1), at_bias.eq(ends_neuron)]
                with m.If(at_bias):
                    m.d.sync += [read.addr.eq(place(step.source)), tap.eq(0)]
                with m.Else():
                    m.d.sync += [
                        column.eq(column + 1),
                        read.addr.eq(read.addr + Mux(ends_tap, step.jump, 1)),
                    ]
                with m.If(ends_tap):
                    m.d.sync += [column.eq(0), tap.eq(tap + 1)]
                with m.If(ends_neuron):
                    m.d.sync += neuron.eq(neuron + 1)
                    with m.If(neuron == step.last_neuron):
                        m.next = "drain"
            with m.State("drain"), m.If(is_last[-1]):  # waits for the layer's last neuron
                m.d.sync += self.o.valid.eq(step.ends_job)
                go_on(fetch.addr == program.depth - 1)
        m.d.comb += [port.en.eq(engine.ongoing("run")) for port in (weight, read)]
        return m


def _cycles(networks: tuple[Network, ...]) -> int:
    return 1 + sum(net.size + _STEP_OVERHEAD * len(net.layers) for net in networks)


def _sum_width(layers: list[np.ndarray]) -> int:
    rows = (row for layer in layers for row in np.abs(layer).tolist())
    return max((row[0] << BIAS_SHIFT) + 128 * sum(row[1:]) for row in rows).bit_length() + 1


def _plan(
    networks: tuple[Network, ...], front: Network | None, row: int
) -> tuple[list[_Step], int]:
    """The program, and the bytes of RAM that it needs."""

    def run(layers: tuple[Layer, ...], places: list[int], ends_job: bool) -> list[_Step]:
        if any(layer.shape[1] <= _TO_TOTAL for layer in layers):
            raise ValueError("a neuron must have more weights than the pipeline has stages")
        return [
            _Step(
                source=places[k],
                target=places[k + 1],
                last_column=layer.width - 1,
                last_tap=layer.taps - 1,
                last_neuron=layer.neurons - 1,
                jump=layer.dilation * row - layer.width + 1 if layer.taps > 1 else 1,
                folded=layer.folded,
                gives_outputs=k == len(layers) - 1,
                ends_job=ends_job and k == len(layers) - 1,
            )
            for k, layer in enumerate(layers)
        ]

    program, source, given = [], 0, 0
    if front:
        # A layer's newest frame is at its head, and older ones follow it.
        heads = np.cumsum([0, *((layer.reach + 1) * row for layer in front.layers)]).tolist()
        source, given = heads[-1], heads[-1] + row
        program.append(_Step(0, front.layers[0].width - 1, takes_inputs=True))
        program += run(front.layers, [*heads[:-1], given], ends_job=True)
    if not networks:
        return program, given + row

    scratch = size = source + sum(network.layers[0].width for network in networks)
    program.append(_Step(given, scratch - given - 1, takes_inputs=True))
    for network in networks:
        places = np.cumsum([scratch, *(layer.neurons for layer in network.layers)]).tolist()
        program += run(network.layers, [source, *places], ends_job=network is networks[-1])
        source, size = source + network.layers[0].width, max(size, places[-1])
    return program, size

"""What a core's own gateware looks like to the shell that all cores share."""

from amaranth import Signal, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..golden.units import WIDTH

DECISION = data.StructLayout({"beat": 1, "doubt": 1, "noise": 1, "gap": 1, "class": 2})
"""The same bits as in `golden.detector`."""


def pulses(shape: object) -> stream.Signature:
    """A stream with no back-pressure: `valid` is high for one clock per payload."""
    return stream.Signature(shape, always_ready=True)


class Detector(wiring.Component):
    """Gives exactly one decision for each sample.

    Ports:
        i: The next sample. The shell holds it, and offers no other, until the decision is out, so a
            detector needs no buffers. One that is always ready by then ties `ready` high.
        o: The decision, from one to `cycles` clocks after the sample was taken.
    """

    i: stream.Interface
    o: stream.Interface

    cycles: int
    """Most clocks from taking a sample to giving its decision."""
    startup: int = 0
    """Clocks after a reset during which `i.ready` is low, as memories are cleared."""
    age: Signal
    """Only for a proof of the whole core: clocks since it took a sample, or 0 when idle."""
    taps: dict[str, Value | Signal]
    """Each stage that the parameters name, which is valid while `o.valid` is high."""

    def __init__(self) -> None:
        super().__init__({"i": In(stream.Signature(signed(WIDTH))), "o": Out(pulses(DECISION))})

"""A core inside an Amaranth design: an alarm for a fast heart rate. Run it to simulate it."""

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out
from amaranth.sim import Simulator, SimulatorContext

from qrscore.ecg.synthetic import synthetic
from qrscore.golden.params import CoreParams
from qrscore.hdl.core import Core
from qrscore.hdl.registry import parameters


class RateAlarm(wiring.Component):
    samples: stream.Interface
    alarm: Signal

    def __init__(self, params: CoreParams, bpm: int) -> None:
        self._core = Core(params)
        self._shortest_rr = 60 * params.rate // bpm
        super().__init__({"samples": In(self._core.i.signature.flip()), "alarm": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.core = core = self._core
        wiring.connect(m, wiring.flipped(self.samples), core.i)

        m.d.comb += core.o.ready.eq(1)
        with m.If(core.o.valid & core.o.payload.reliable):
            m.d.sync += self.alarm.eq(core.o.payload.rr < self._shortest_rr)
        return m


def main() -> None:
    params = parameters("swt", {"rate": 250, "width": 12, "encoding": "unsigned"})
    design = RateAlarm(params, bpm=120)
    recording, _ = synthetic(2, bpm=150, ectopic=0)
    codes = params.codes(recording.samples(params.rate, params.width))

    async def feed(sim: SimulatorContext) -> None:
        sim.set(design.samples.valid, 1)
        for n, code in enumerate(codes.tolist()):
            sim.set(design.samples.payload, code)
            await sim.tick().until(design.samples.ready)
            if sim.get(design.alarm):
                print(f"alarm at {n / params.rate:.2f} s")
                return

    simulator = Simulator(design)
    simulator.add_clock(1e-8)
    simulator.add_testbench(feed)
    simulator.run()


if __name__ == "__main__":
    main()

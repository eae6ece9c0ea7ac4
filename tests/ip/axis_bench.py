"""A cocotb test of the exported ports, with cocotbext-axi's source and sink."""

import itertools
import logging

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

from qrscore.ecg.synthetic import synthetic
from qrscore.golden.model import Model
from qrscore.hdl.registry import parameters
from qrscore.sim.engine import unpack


@cocotb.test(timeout_time=10, timeout_unit="ms")
async def stalls_and_a_reset(dut):
    dut.aresetn.value = 0
    Clock(dut.aclk, 10, "ns", impl="gpi").start(start_high=False)
    await ClockCycles(dut.aclk, 2)
    source, sink = (
        kind(AxiStreamBus.from_prefix(dut, prefix), dut.aclk, dut.aresetn, False)
        for kind, prefix in ((AxiStreamSource, "s_axis"), (AxiStreamSink, "m_axis"))
    )
    source.log.setLevel(logging.WARNING)
    source.set_pause_generator(itertools.cycle([1] * 70 + [0] * 130))
    sink.set_pause_generator(itertools.cycle([1] * 300 + [0]))

    samples = synthetic(1.3, bpm=160, ectopic=0)[0].samples()[130:]
    for length, count in ((30, 0), (len(samples), 2)):
        dut.aresetn.value = 0
        await ClockCycles(dut.aclk, 2)
        assert not dut.s_axis_tready.value
        dut.aresetn.value = 1
        await source.send(samples[:length].astype("<i2").tobytes())
        await source.wait()
        await ClockCycles(dut.aclk, 500)

        beats = unpack(np.frombuffer(bytes(sink.read_nowait()), "<u8"))
        assert beats.tolist() == Model(parameters("swt")).feed(samples[:length]).beats.tolist()
        assert len(beats) == count

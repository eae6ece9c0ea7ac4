"""The readers of the ECG chips as `export` writes them, against the chips' strict models."""

import ctypes
import functools
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from qrscore.boards import chips as models
from qrscore.boards.chips import ChipModel, Fault
from qrscore.ecg.synthetic import synthetic
from qrscore.ip.chips import CHIPS
from qrscore.ip.chips.chip import Status
from qrscore.ip.chips.export import reader_files
from qrscore.sim.verilate import verilate

RATE = 500
STARTED_S = 1.3
ECG = synthetic(models.ECG_SECONDS, rate=models.ECG_RATE)[0].millivolts

each_chip = pytest.mark.parametrize("name", CHIPS)


@functools.cache
def library(chip, mhz):
    top = f"qrscore_{chip.name}"
    driver = Path(__file__).with_name("reader_bench.cpp").read_text()
    files = {"reader.v": reader_files(chip, mhz)[f"{top}.v"], "bench.cpp": driver}
    built = ctypes.CDLL(str(verilate(top, files | models.sources(chip.name))))
    built.bench_open.restype = ctypes.c_void_p
    return built


class Bench:
    def __init__(self, chip, mhz=4):
        chip = CHIPS.get(chip, chip)
        self._library, self._chip, self._clock_hz = library(chip, mhz), chip, mhz * 10**6
        self._handle = ctypes.c_void_p(self._library.bench_open())
        self.model = ChipModel(self._library)
        self.seconds = self.count = 0

    def run(self, seconds, faults=Fault.NONE, ready=True, refusal=""):
        """The millivolts, with NaN for a missing sample, and the status at each."""
        self.model.suffer(faults)
        found = np.zeros((100_000, 2), np.int32)
        clocks, where = round(seconds * self._clock_hz), found.ctypes.data_as(ctypes.c_void_p)
        count = self._library.bench_run(
            self._handle, self.model.handle, self._clock_hz, clocks, ready, where
        )
        assert self.model.refusal == refusal
        self.seconds, self.count = self.seconds + seconds, self.count + count
        codes, status = found[:count].T
        missing = codes == -(1 << self._chip.width - 1)
        return np.where(missing, np.nan, codes * self._chip.microvolts / 1000), status

    def assert_measuring(self):
        """It gives the electrodes' signal, and has given one sample for each period so far."""
        start = self.seconds
        millivolts, status = self.run(1)
        assert set(status) == {Status.OK}
        # The lag is the chip's filter, and the rate its clock's.
        times = start + np.linspace(0, 1, len(millivolts), endpoint=False)
        errors = (
            np.std(millivolts - np.interp(models.ECG_RATE * (times - lag), range(len(ECG)), ECG))
            for lag in np.arange(0, 0.025, 0.0005)
        )
        assert min(errors) < 0.03 < 0.12 < np.std(millivolts)
        assert self.count == pytest.approx(self.seconds * RATE, rel=0.004, abs=3)


def started(name):
    bench = Bench(name)
    bench.run(STARTED_S)
    return bench


@each_chip
@pytest.mark.parametrize("mhz", [4, pytest.param(12, marks=pytest.mark.slow)])
def test_it_starts_the_chip_and_streams_its_ecg(name, mhz):
    bench = Bench(name, mhz)
    millivolts, status = bench.run(STARTED_S)
    assert np.isnan(millivolts[:50]).all() and set(status[:50]) == {Status.STARTING}
    assert np.nanmax(np.abs(millivolts)) < 22  # nothing from before the reference had settled
    bench.assert_measuring()


@pytest.mark.parametrize(
    "name, fault, expected",
    [
        ("ads1292r", Fault.LEAD_OFF, Status.LEAD_OFF),
        ("max30003", Fault.LEAD_OFF, Status.LEAD_OFF),
        ("max30003", Fault.SATURATED, Status.SATURATED),
    ],
)
def test_a_sample_that_the_chip_marks_is_missing(name, fault, expected):
    bench = started(name)
    bench.run(0.12, fault)  # a MAX30003 takes 115 ms to see a lead off
    millivolts, status = bench.run(0.2, fault)
    assert len(millivolts) >= 99 and np.isnan(millivolts).all() and set(status) == {expected}
    bench.run(0.01)
    bench.assert_measuring()


@pytest.mark.slow
@each_chip
@pytest.mark.parametrize("floating, away_s", [(Fault.NONE, 0.001), (Fault.FLOATS_HIGH, 1.5)])
def test_a_chip_that_is_unplugged_comes_back(name, floating, away_s):
    bench = started(name)
    gone, _ = bench.run(away_s, Fault.UNPLUGGED | floating)
    millivolts, status = bench.run(0.15, floating)
    assert np.isnan(gone[1:]).all() and np.isnan(millivolts[0]) | (away_s < 1)
    assert Status.ABSENT in status
    bench.run(2.3, floating)
    bench.assert_measuring()


@pytest.mark.slow
@pytest.mark.parametrize(
    "name, fault, expected",
    [
        ("ads1292r", Fault.WRONG_IDENTITY, Status.WRONG_IDENTITY),
        ("max30003", Fault.WRONG_IDENTITY, Status.WRONG_IDENTITY),
        ("max30003", Fault.NO_CLOCK, Status.NO_CLOCK),
    ],
)
def test_a_chip_that_cannot_start_is_named_and_tried_again(name, fault, expected):
    bench = Bench(name)
    millivolts, status = bench.run(2.3, fault)
    assert np.isnan(millivolts).all() and status[-1] == expected
    bench.run(STARTED_S)
    bench.assert_measuring()


@pytest.mark.parametrize(
    "name, stall_s, lost",
    [("max30003", 0.05, 0), ("max30003", 0.2, 99), ("ads1292r", 0.05, 24)],
    ids=["the FIFO holds", "the FIFO overflows", "there is no FIFO"],
)
def test_a_stalled_stream_keeps_its_time(name, stall_s, lost):
    bench = started(name)
    bench.run(stall_s, ready=False)
    millivolts, status = bench.run(0.1)
    assert np.isnan(millivolts).sum() == pytest.approx(lost, abs=2 if lost else 0)
    assert (Status.OVERFLOW in status) == (lost > 32)
    bench.assert_measuring()


def without(chip, message):
    steps = tuple(step for step in chip.setup if step.send.hex() != message)
    assert len(steps) < len(chip.setup)
    return replace(chip, setup=steps)


ADS, MAX = CHIPS["ads1292r"], CHIPS["max30003"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "chip, rule",
    [
        (replace(ADS, spi_mode=0), "DIN is stable before SCLK falls (mode 1)"),
        (replace(ADS, gap=1e-6), "CS rises at least 4 tCLK after the last SCLK"),
        (without(ADS, "11"), "SDATAC comes before any other command"),
        (replace(MAX, spi_mode=1), "SDI is stable before SCLK rises (mode 0)"),
        (replace(MAX, setup=MAX.setup[:-2] + MAX.setup[-1:]), "SYNCH waits for the PLL"),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_the_model_refuses_a_reader_that_breaks_a_rule(chip, rule):
    millivolts, _ = Bench(chip).run(STARTED_S, refusal=rule)
    assert np.isnan(millivolts).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    "chip",
    [without(without(ADS, "4200e0"), "220000"), without(MAX, "28000000")],
    ids=["no reference", "open inputs"],
)
def test_the_model_gives_nothing_useful_until_it_is_configured(chip):
    millivolts, _ = Bench(chip).run(STARTED_S + 1)
    assert np.ptp(millivolts[-RATE:]) == 0

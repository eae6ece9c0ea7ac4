"""cocotb tests of either bus wrapper around `stand_in_core.v`, with cocotbext's bus masters.

The offsets are written out here, as software built on one release must work on the next.
"""

import logging
import random
from importlib.metadata import version

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiStreamBus, AxiStreamSource
from cocotbext.wishbone.driver import WBOp, WishboneMaster

ID, VERSION, CONFIG, CONTROL, RESET, STATUS, SAMPLE, HEART_RATE, LOW, HIGH = range(0, 0x28, 4)
FROM_REGISTER, INTERRUPT = 1, 2
RELIABLE = 1 << 11
FIRST_INDEX = 0xFEDCBA00

test = cocotb.test(timeout_time=1, timeout_unit="ms")


def pauses():
    return iter(lambda: random.random() < 0.5, None)


class Axi:
    def __init__(self, dut):
        self.master = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axi"), dut.aclk)
        writes, reads = self.master.write_if, self.master.read_if
        for channel in (writes.aw_channel, writes.w_channel, writes.b_channel):
            channel.set_pause_generator(pauses())
        for channel in (reads.ar_channel, reads.r_channel):
            channel.set_pause_generator(pauses())

    async def read(self, offset):
        answer = await self.master.read(offset, 4)
        assert answer.resp == 0
        return int.from_bytes(answer.data, "little")

    async def write(self, offset, value, size=4):
        assert (await self.master.write(offset, value.to_bytes(size, "little"))).resp == 0


class Wishbone:
    def __init__(self, dut):
        names = {name: f"{name}_i" for name in ("cyc", "stb", "we", "adr", "sel")}
        names |= {"datwr": "dat_i", "datrd": "dat_o", "ack": "ack_o"}
        self.master = WishboneMaster(dut, "wb", dut.wb_clk_i, signals_dict=names)

    async def read(self, offset):
        # The read before it shows that requests can follow each other within a cycle.
        reads = [WBOp(index, idle=random.randrange(3)) for index in (ID, offset // 4)]
        return int((await self.master.send_cycle(reads))[-1].datrd)

    async def write(self, offset, value, size=4):
        index, lane = divmod(offset, 4)
        lanes = (1 << size) - 1 << lane
        await self.master.send_cycle([WBOp(index, value << 8 * lane, random.randrange(3), lanes)])


async def start(dut):
    """The bus, a source on the stream port, and the clock, after a reset."""
    logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.WARNING)
    axi = hasattr(dut, "aclk")
    clock, reset = (dut.aclk, dut.aresetn) if axi else (dut.wb_clk_i, dut.wb_rst_i)
    reset.value = not axi
    Clock(clock, 10, "ns", impl="gpi").start(start_high=False)
    await ClockCycles(clock, 2)
    bus = Axi(dut) if axi else Wishbone(dut)
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), clock, byte_size=16)
    source.set_pause_generator(pauses())
    await ClockCycles(clock, 2)
    reset.value = axi
    return bus, source, clock


def beat(index, sample):
    return FIRST_INDEX + index | (sample & 0x7FF) << 32 | (sample >> 11) << 48


def random_samples(count):
    return [random.randrange(16) << 11 | random.randrange(72, 1081) for _ in range(count)]


async def take_beat(bus):
    return await bus.read(LOW) | await bus.read(HIGH) << 32


async def waiting(bus):
    return await bus.read(STATUS) & 0xFF


@test
async def it_says_what_it_is(dut):
    bus, *_ = await start(dut)
    for offset in (ID, VERSION, CONFIG, 0x28, 0x3C):
        await bus.write(offset, 0xFFFFFFFF)
    assert (await bus.read(ID)).to_bytes(4, "big") == b"QRSC"
    release = (await bus.read(VERSION)).to_bytes(3, "big")
    assert version("qrscore").startswith(".".join(map(str, release)))
    assert await bus.read(CONFIG) == 16 << 16 | 360
    for offset in (CONTROL, RESET, SAMPLE, HEART_RATE, LOW, HIGH, 0x28, 0x3C):
        assert await bus.read(offset) == 0


@test
async def beats_come_whole_and_in_order_while_more_arrive(dut):
    bus, source, clock = await start(dut)
    samples, beats = random_samples(80), []

    async def feed():
        for sample in samples:
            await source.send([sample])
            await ClockCycles(clock, random.randrange(1, 50))

    cocotb.start_soon(feed())
    while len(beats) < len(samples):
        if await waiting(bus):
            beats.append(await take_beat(bus))
    assert beats == [beat(*item) for item in enumerate(samples)]
    assert await take_beat(bus) == 0


@test
async def only_the_chosen_source_gives_samples(dut):
    bus, source, clock = await start(dut)
    await bus.write(SAMPLE, 100)
    await bus.write(CONTROL, FROM_REGISTER)
    await source.send([200])
    samples = random_samples(20)
    for sample in samples:
        await bus.write(SAMPLE, sample, random.choice([2, 4]))
    await bus.write(SAMPLE, 7, 1)  # half a sample
    await bus.write(CONTROL + 1, 0, 1)
    assert await waiting(bus) == 20
    await bus.write(CONTROL, 0, 1)
    await source.wait()
    await ClockCycles(clock, 5)
    expected = [beat(*item) for item in enumerate([*samples, 200])]
    assert [await take_beat(bus) for _ in range(await waiting(bus))] == expected


@test
async def a_full_queue_counts_its_losses_and_interrupts(dut):
    bus, source, clock = await start(dut)
    samples = random_samples(37)
    await source.send(samples)
    await source.wait()
    await ClockCycles(clock, 5)
    assert await bus.read(STATUS) & ~0x100 == 5 << 16 | 32
    assert not dut.irq.value
    await bus.write(CONTROL, INTERRUPT)
    for item in enumerate(samples[:32]):
        assert dut.irq.value
        assert await take_beat(bus) == beat(*item)
    assert not dut.irq.value


@test
async def the_heart_rate_follows_reliable_beats_until_a_reset(dut):
    bus, _, clock = await start(dut)
    await bus.write(CONTROL, FROM_REGISTER | INTERRUPT)
    for sample, bpm in ((500, 0), (RELIABLE | 360, 60), (100, 60), (RELIABLE | 180, 80)):
        await bus.write(SAMPLE, sample)
        await ClockCycles(clock, 30)
        assert await bus.read(HEART_RATE) == bpm
    for _ in range(30):
        await bus.write(SAMPLE, 1)
    await take_beat(bus)

    await bus.write(RESET, 0)
    assert await bus.read(STATUS) >> 16 == 2
    await bus.write(RESET, 1)
    assert await bus.read(STATUS) & ~0x100 == 0
    assert [await bus.read(offset) for offset in (HEART_RATE, HIGH, CONTROL)] == [0, 0, 3]
    await bus.write(SAMPLE, 5)
    await ClockCycles(clock, 5)
    assert await take_beat(bus) == beat(0, 5)

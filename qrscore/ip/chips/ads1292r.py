"""Texas Instruments' ADS1292R and ADS1292, from data sheet SBAS502B.

It runs on its internal clock, with its START pin low. The ECG is on channel 2.
"""

from amaranth import Const, Mux, Value

from .chip import Chip, Reading, Status, Step

START, RDATAC, SDATAC = b"\x08", b"\x10", b"\x11"
ID, CONFIG1, CONFIG2, LOFF, CH1SET, CH2SET, RLD_SENS, LOFF_SENS, _, RESP1, RESP2 = range(11)


def _read(register: int) -> bytes:
    return bytes([0x20 | register, 0, 0])


def _write(register: int, value: int) -> bytes:
    return bytes([0x40 | register, 0, value])


def _decode(reply: Value) -> Reading:
    status, channel_2 = reply[48:], reply[:24]
    framed = status.matches("1100 ----- -- 0000000000000")
    lead_off = status[17:19].any()  # IN2P and IN2N
    return Reading(
        has_sample=Const(1),
        sample=channel_2,
        is_newest=Const(1),
        status=Mux(framed, Mux(lead_off, Status.LEAD_OFF, Status.OK), Status.ABSENT),
    )


ADS1292R = Chip(
    "ads1292r",
    rate=500,
    width=24,
    microvolts=0.04808,  # 2.42 V over a gain of 6 and 2²³ counts
    spi_mode=1,
    gap=10e-6,  # four periods of its slowest clock are 8.7 µs
    setup=(
        Step(pause=1),  # for its power-on reset
        Step(reset=True, pause=100e-6),  # 4 ms would power it down
        Step(pause=1e-3),
        Step(SDATAC),  # it wakes up streaming, and deaf to all else
        Step(_read(ID), expect="01-1 0011", otherwise=Status.WRONG_IDENTITY),
        Step(_write(CONFIG2, 0xE0), pause=0.2),  # lead-off comparators, and the 2.42 V reference
        Step(_write(CONFIG1, 0x02)),  # 500 Hz
        Step(_write(LOFF, 0x10)),  # 6 nA of direct current, and thresholds at 5% and 95%
        Step(_write(CH1SET, 0x81)),  # off, with its inputs shorted
        Step(_write(CH2SET, 0x00)),  # the electrodes, at a gain of 6
        Step(_write(RLD_SENS, 0x2C)),  # drive the right leg from both inputs of channel 2
        Step(_write(LOFF_SENS, 0x0C)),  # and watch those two for a lead off
        Step(_write(RESP1, 0x02)),  # no respiration
        Step(_write(RESP2, 0x07)),  # the right leg's reference is internal
        Step(_read(CONFIG2), expect="1110 0000"),  # it has not lost its power meanwhile
        Step(START),
        Step(RDATAC),
    ),
    poll=(Step(bytes(9)),),
    decode=_decode,
)

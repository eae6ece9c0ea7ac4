"""Maxim's MAX30003, from its data sheet. It needs a 32.768 kHz clock of its own on FCLK."""

from amaranth import Mux, Value

from .chip import Chip, Reading, Status, Step

STATUS, MNGR_DYN, SW_RST, SYNCH, FIFO_RST, INFO = 0x01, 0x05, 0x08, 0x09, 0x0A, 0x0F
CNFG_GEN, CNFG_EMUX, CNFG_ECG, ECG_FIFO = 0x10, 0x14, 0x15, 0x21

# A 32 kHz master clock, the channel on, 10 nA to find a lead off, and 100 MΩ of bias on each input.
GENERAL = 0x181217
_DCLOFFINT, _PLLINT = 20, 8


def _read(register: int) -> bytes:
    return bytes([register << 1 | 1, 0, 0, 0])


def _write(register: int, value: int = 0) -> bytes:
    return bytes([register << 1]) + value.to_bytes(3, "big")


def _decode(reply: Value) -> Reading:
    flags, word, general = reply[64:88], reply[32:56], reply[:24]
    tag = word[3:6]
    # The register that is read last shows that the chip was there, and set up, all along.
    configured = general.matches("00011--- --010010 00010111")
    status = Status.OK
    for trouble, seen in (  # the gravest last
        (Status.SATURATED, tag.matches("0-1")),
        (Status.LEAD_OFF, flags[_DCLOFFINT]),
        (Status.OVERFLOW, tag == 0b111),
        (Status.NO_CLOCK, flags[_PLLINT]),
        (Status.ABSENT, ~configured),
    ):
        status = Mux(seen, trouble, status)
    return Reading(
        has_sample=tag.matches("0--"), sample=word[6:], is_newest=tag[1], status=Value.cast(status)
    )


MAX30003 = Chip(
    "max30003",
    rate=500,  # at which its filter's delay is 20 ms, against 91 ms at 250 Hz
    width=18,
    microvolts=0.3815,  # 1 V over a gain of 20 and 2¹⁷ counts
    spi_mode=0,
    gap=1e-6,
    setup=(
        Step(pause=0.1),
        Step(_write(SW_RST), pause=0.01),
        Step(_read(STATUS)),  # INFO is not valid as the first command
        Step(_read(INFO), expect="0101---- --11---- --------", otherwise=Status.WRONG_IDENTITY),
        Step(_write(CNFG_GEN, GENERAL)),
        Step(_write(CNFG_ECG, 0x004000)),  # 500 Hz, a gain of 20, a 0.5 Hz high-pass, no low-pass
        Step(_write(CNFG_EMUX, 0x000000)),  # connect the inputs
        Step(_write(MNGR_DYN, 0xBF0000), pause=0.01),  # recover from saturation by itself
        Step(
            _read(STATUS),  # until the PLL has locked
            expect="-------- -------0 --------",
            otherwise=Status.NO_CLOCK,
            pause=0.02,
            tries=100,
        ),
        Step(_write(SYNCH)),
    ),
    poll=(Step(_read(STATUS)), Step(_read(ECG_FIFO)), Step(_read(CNFG_GEN), pause=100e-6)),
    decode=_decode,
    clear_fifo=Step(_write(FIFO_RST)),
)

"""The boards by name. Their pins and clocks come from amaranth-boards."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from amaranth.build import Attrs, Pins, Platform, Resource
from amaranth_boards.arty_a7 import ArtyA7_35Platform, ArtyA7_100Platform
from amaranth_boards.icebreaker import ICEBreakerPlatform
from amaranth_boards.ulx3s import ULX3S_12F_Platform, ULX3S_85F_Platform


@dataclass(frozen=True)
class Pin:
    site: str
    attributes: Mapping[str, object]
    active_low: bool


@dataclass(frozen=True)
class BoardType:
    platform: Callable[[], Platform]
    devices: Mapping[str, str]
    """By toolchain, the default first: what that toolchain calls the FPGA."""
    loader: str
    """What openFPGALoader calls the board."""
    button: str
    connector_pins: Mapping[str, tuple[str, str]]
    """By port: a connector, and a pin of it."""
    standard: Mapping[str, object]
    pull_up: Mapping[str, object]
    held_high: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """By port: a resource, and a signal of it that the board needs to be high."""
    loads_flash: bool = False
    """Loading a bitstream overwrites the flash."""

    @property
    def clock_hz(self) -> int:
        return round(self.platform().default_clk_frequency)

    def pins(self, ports: Iterable[str] = ()) -> dict[str, Pin]:
        """The pins that every design has, and those on connectors for `ports`."""
        platform = self.platform()
        platform.add_resources(getattr(platform, "break_off_pmod", []))  # the iCEBreaker's LEDs
        uart = platform.request("uart", dir="-")
        found = {
            "clk": platform.request(platform.default_clk, dir="-"),
            "button": platform.request(self.button, dir="-"),
            "rx": uart.rx,
            "tx": uart.tx,
            "led_beat": platform.request("led", 0, dir="-"),
            "led_noise": platform.request("led", 1, dir="-"),
            "led_overrun": platform.request("led", 2, dir="-"),
        }
        for port, (resource, signal) in self.held_high.items():
            found[port] = getattr(platform.request(resource, dir="-"), signal)
        for port in ports:
            connector, pin = self.connector_pins[port]
            attributes = {**self.standard, **(self.pull_up if port == "ad1_data" else {})}
            pins = Pins(pin, conn=(connector, 0))
            platform.add_resources([Resource(port, 0, pins, Attrs(**attributes))])
            found[port] = platform.request(port, dir="-")
        return {
            name: Pin(port.io.metadata[0].name, port.io.metadata[0].attrs, port.invert[0])
            for name, port in found.items()
        }


# A chip is wired as Digilent's Pmod interface of type 2A, with DRDY as its interrupt.
_PMOD_PINS = {
    **{"ad1_cs_n": 1, "ad1_data": 2, "ad1_sclk": 4},
    **{"chip_cs_n": 1, "chip_mosi": 2, "chip_miso": 3, "chip_sclk": 4},
    **{"chip_drdy_n": 7, "chip_reset_n": 8},
    "trigger": 10,
}
_PMOD = {port: ("pmod", str(pin)) for port, pin in _PMOD_PINS.items()}
# The ULX3S's J1 counts away from its power pins, and a Pmod towards them.
_J1 = {1: "3+", 2: "2+", 3: "1+", 4: "0+", 7: "3-", 8: "2-", 10: "0-"}

_ARTY = BoardType(
    ArtyA7_35Platform,
    {"openxc7": "xc7a35tcsg324-1", "vivado": "xc7a35ticsg324-1L"},
    loader="arty_a7_35t",
    button="rst",
    connector_pins={**_PMOD, "vaux_p": ("xadc", "vaux4_p"), "vaux_n": ("xadc", "vaux4_n")},
    standard={"IOSTANDARD": "LVCMOS33"},
    pull_up={"PULLTYPE": "PULLUP"},
)
_ULX3S = BoardType(
    ULX3S_12F_Platform,
    {"trellis": "--12k --package CABGA381 --speed 6"},
    loader="ulx3s",
    button="button_fire",
    connector_pins={port: ("gpio", _J1[pin]) for port, pin in _PMOD_PINS.items()},
    standard={"IO_TYPE": "LVCMOS33"},
    pull_up={"PULLMODE": "UP"},
    held_high={"wifi_gpio0": ("esp32", "gpio0")},  # or the ESP32 can restart the board
)

BOARDS = {
    "arty-a7-35": _ARTY,
    "arty-a7-100": replace(
        _ARTY,
        platform=ArtyA7_100Platform,
        devices={"openxc7": "xc7a100tcsg324-1", "vivado": "xc7a100tcsg324-1"},
        loader="arty_a7_100t",
    ),
    "icebreaker": BoardType(
        ICEBreakerPlatform,
        {"icestorm": "--up5k --package sg48"},
        loader="ice40_generic",
        button="button",
        connector_pins=_PMOD,
        standard={},
        pull_up={"PULLUP": 1},
        loads_flash=True,
    ),
    "ulx3s-12f": _ULX3S,
    "ulx3s-85f": replace(
        _ULX3S,
        platform=ULX3S_85F_Platform,
        devices={"trellis": "--85k --package CABGA381 --speed 6"},
    ),
}

"""Bringing a submodule's pins out."""

from collections.abc import Mapping

from amaranth import Module
from amaranth.lib.wiring import Member, Out


def join_pins(
    m: Module, pins: Mapping[str, Member], outer: object, inner: object, prefix: str = ""
) -> None:
    """Wire each pin of `inner` to the port of `outer` that has its name, after `prefix`."""
    for name, member in pins.items():
        port, pin = getattr(outer, prefix + name), getattr(inner, name)
        m.d.comb += port.eq(pin) if member.flow == Out else pin.eq(port)

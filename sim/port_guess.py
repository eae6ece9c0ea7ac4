"""What to tell a user whose ports are not ours, with a map guessed from their names."""

import re
import shlex
from collections.abc import Iterable, Mapping

from ..support.errors import UnmappedPorts
from .hierarchy import Module, Port

# For each role, the words in a name that speak for it, the likeliest first.
_CLOCK = ("clk|clock|aclk", r".*(clk|clock).*")
_RESETN = (r"a?(rst|reset|clr|clear)_?[nbl]i?|n_?(rst|reset)",)
_RESET = (r"a?(rst|reset)|clr|clear", r".*(rst|reset).*", "btnc")
_VALID = (r".*(valid|vld)|strobe|stb|tick|dv|nd|new", "(sample|data)_?en(able)?|ld|load")
_SAMPLE_VALID = ("(sample|ecg|rom|adc)_?(valid|tick|strobe|en)",)
_ENABLE = ("en|ena|enable|ce|start|run",)
_READY = (r".*(ready|rdy)",)
_COUNT = ("ctr|cnt|count|counter|index|idx|num|number",)
_SAMPLE = ("ecg.*", "sample.*|signal|adc|rom", "x|xin|din|t?data.*|in")
_INDEX = ("index|idx|location|loc|position|pos|where",)
_INDEX_VALID = (r".*(valid|vld)|updated?|found|strobe|stb",)
_PULSE = ("(r_?peak|qrs|beat)(?!_valid)", "peak|pulse|detect.*|found", "qrs|beat", "led")


def unmapped(top: Module) -> UnmappedPorts:
    if guess := guessed_options(top):
        text = f"{top.name} does not have our ports, so give their roles with --map. "
        return UnmappedPorts(f"{text}{port_list(top)}.\nFrom their names, a guess is:", guess)

    text = f"{top.name} has no input for a sample, which needs 8 to 32 bits. {port_list(top)}"
    below = {module.name: module for _, module in top.walk()}
    lines = [
        f"  --top {name} {shlex.join(options)}"
        for name, module in below.items()
        if (options := guessed_options(module)) and any("clock=" in word for word in options)
    ]
    lines.sort(key=lambda line: "SIGNAL" in line)
    if lines:
        text += ".\nThese modules below it take a sample and a clock, and could be run:\n"
    text += "\n".join(lines)
    if guess := guessed_options(top, inside=True):
        text += "\nOr the bench can override the samples inside it. From their names, a guess is:"
    return UnmappedPorts(text, guess)


def port_list(module: Module) -> str:
    def listed(direction: str) -> str:
        ports = ((n, p.width) for n, p in module.ports.items() if p.direction == direction)
        return ", ".join(n if width == 1 else f"{n}[{width - 1}:0]" for n, width in ports) or "none"

    return f"Its inputs are {listed('input')}; its outputs are {listed('output')}"


def guessed_options(module: Module, *, inside: bool = False) -> list[str]:
    """Empty if no input could take a sample, or with `inside` none of the module's own signals."""
    bits, words = _by_width(module.ports, "input")
    out_bits, out_words = _by_width(module.ports, "output")
    count = _take(words, _COUNT) if len(words) > 1 else None
    if inside:
        own_bits, own_words = _by_width(module.signals, "output", "signal")
        own_words = [name for name in own_words if not _take([name], (*_COUNT, "addr"))]
        sample, valid = _take(own_words, _SAMPLE[:2]), _take(own_bits, _SAMPLE_VALID)
        out_bits = [name for name in out_bits if name != valid]
    else:
        sample, valid = _take(words, _SAMPLE) or next(iter(words), None), _take(bits, _VALID)
    if not sample:
        return []

    roles = {"clock": _take(bits, _CLOCK) or "PORT", "resetn": _take(bits, _RESETN)}
    roles["reset"] = None if roles["resetn"] else _take(bits, _RESET)
    roles |= {"sample": sample, "valid": valid, "count": count}
    roles["ready"] = _take(out_bits, _READY) if roles["valid"] else None
    if (index := _take(out_words, _INDEX)) and out_bits:
        updates = [name for name in out_bits if re.search("(?i)peak|qrs|beat|rr|ind|idx", name)]
        valid = _take(updates, _INDEX_VALID) or _take(out_bits, (*_INDEX_VALID, *_PULSE))
        roles |= {"index": index, "index_valid": valid or out_bits[0]}
    else:
        inner = [path for path, signal in module.paths().items() if signal.width == 1]
        only = out_bits[0] if len(out_bits) == 1 and not _take([*out_bits], _VALID) else None
        own = [path for path in inner if "." not in path]
        within = _take(own, _PULSE[:-1]) or _take(inner, _PULSE)
        roles["pulse"] = _take(out_bits, _PULSE) or only or within or "SIGNAL"

    options = [word for role, name in roles.items() if name for word in ("--map", f"{role}={name}")]
    while enable := _take(bits, _ENABLE):
        options += ["--tie", f"{enable}=1"]
    return options


def _by_width(ports: Mapping[str, Port], *directions: str) -> tuple[list[str], list[str]]:
    widths = {name: port.width for name, port in ports.items() if port.direction in directions}
    return [n for n in widths if widths[n] == 1], [n for n in widths if 8 <= widths[n] <= 32]


def _take(names: list[str], patterns: Iterable[str]) -> str | None:
    """Removes and returns the name that has the likeliest word."""
    for pattern in patterns:
        for name in names:
            spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name.rpartition(".")[2]).lower()
            if re.search(rf"(?:^|_)(?:{pattern})(?:_|$)", spaced):
                names.remove(name)
                return name
    return None

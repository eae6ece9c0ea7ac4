"""VHDL as Verilog, through GHDL's synthesis.

GHDL 2.0, which Debian 12 has, writes some operators wrongly, and some of those still compile. So
its Verilog is mended here. What a later GHDL writes rightly matches none of the patterns.
"""

import re
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from ..hdl.verilog.syntax import RESERVED
from ..support.errors import InputError
from ..support.tools import cached_build, last_lines, require
from .user_files import without_comments

INSTALL_GHDL = "VHDL needs it. Install it with `apt install ghdl` or `brew install ghdl`"

_OPTIONS = ("-fsynopsys", "-fexplicit", "-frelaxed", "--latches", "--no-formal")
_NET = r"(\$signed\(\S+\)|\S+)"
_REPAIRS = (
    (r'"([01XZ]{33,})"', lambda bits: f"{len(bits[1])}'b{bits[1]}"),
    (r"(= \$signed\(\S+\)) >> ", r"\1 >>> "),
    (r"= ([^$\s]\S*) ([/%]) (\S+); // (sdiv|srem)", r"= $signed(\1) \2 $signed(\3);"),
    (  # VHDL's `mod` takes the sign of its right side
        r"= ([^$\s]\S*) % (\S+); // smod",
        r"= $signed(\1) % $signed(\2) + ($signed(\1) % $signed(\2) != 0"
        r" && ($signed(\1) < 0) != ($signed(\2) < 0) ? $signed(\2) : 1'sb0);",
    ),
    (rf"(\S+) <= std_logic_vector\(abs {_NET}\);", r"assign \1 = \2 < 0 ? -\2 : \2;"),
    (r"(?m)^  (\S+) <= (\S+) when (.*) else (\S+);", r"  assign \1 = \3 ? \2 : \4;"),
)


def entities(files: Sequence[Path]) -> list[str]:
    return [name for file in files for name, _ in _declarations(without_comments(file))]


def outermost(files: Sequence[Path]) -> list[str]:
    """The entities with ports that no other such instantiates. A testbench has no ports."""
    names, inner = [], set()
    for code in map(without_comments, files):
        if ported := [name for name, has_ports in _declarations(code) if has_ports]:
            names += ported
            instance = r":\s*(?:entity\s+(?:\w+\.)?|component\s+)?(\w+)\s*(?:\(\s*\w+\s*\)\s*)?"
            inner |= set(re.findall(rf"{instance}\b(?:generic|port)\s+map", code.lower()))
    return [name for name in names if name.lower() not in inner]


def translate(files: Sequence[Path], entity: str, generics: Mapping[str, str]) -> Path:
    """A Verilog file with that entity and all below it. The files may be in any order."""
    ghdl = require("ghdl", INSTALL_GHDL)
    errors = []
    for standard in ("08", "93c"):
        options = [f"--std={standard}", *_OPTIONS, *(f"-g{k}={v}" for k, v in generics.items())]
        try:
            verilog, netlist = (
                _synthesize(ghdl, [f"--out={form}", *options, *map(str, files), "-e", entity])
                for form in ("verilog", "vhdl")
            )
        except InputError as error:
            errors.append(error)
            continue
        text = _mended(verilog, netlist)

        def build(folder: Path, text: str = text) -> None:
            (folder / "from_vhdl.sv").write_text(text, encoding="latin-1")

        return cached_build("vhdl", text, build) / "from_vhdl.sv"
    raise min(errors, key=lambda error: len(str(error)))  # that of the standard which fits best


def _declarations(code: str) -> list[tuple[str, bool]]:
    found = re.findall(r"(?is)\bentity\s+(\w+)\s+is\b(.*?)\bend\b", code)
    return [(name, bool(re.search(r"(?i)\bport\b", body))) for name, body in found]


def _synthesize(ghdl: str, arguments: list[str]) -> str:
    # It runs where the user is, for the files that a design reads, but in a library of its own.
    with TemporaryDirectory() as library:
        command = [ghdl, "--synth", f"--workdir={library}", *arguments]
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, encoding="latin-1"
        )
    if done.returncode:
        raise InputError(f"GHDL failed:\n{last_lines(done.stderr or done.stdout)}")
    return done.stdout


def _mended(verilog: str, netlist: str) -> str:
    verilog = _with_defaults(re.sub(r"(?m)^ */\*.*\*/\n", "", verilog), netlist)
    for pattern, repair in _REPAIRS:
        verilog = re.sub(pattern, repair, verilog)
    return _with_escaped_keywords(verilog)


def _with_defaults(verilog: str, netlist: str) -> str:
    """Each `case` has lost its `when others`. The same netlist as VHDL still has it."""
    selection = r"with \S+ select (\w+) <=\n(?:.*,\n)*? *(.*) when others;"
    others = dict(re.findall(selection, netlist))

    def complete(case: re.Match[str]) -> str:
        value = others.get(case["net"])
        if value is None or "default:" in case[0]:
            return case[0]
        if bits := re.fullmatch(r"[\"'](\w+)[\"']", value):
            value = f"{len(bits[1])}'b{bits[1]}"
        elif fill := re.fullmatch(r"\((\d+) downto 0 => '(\w)'\)", value):
            value = f"{{{int(fill[1]) + 1}{{1'b{fill[2]}}}}}"
        elif not re.search(rf"\b{re.escape(value)}\b", verilog):
            value = value.removeprefix("wrap_")  # a port of the top entity
        return f"{case['arms']}      default: {case['net']} <= {value};\n    endcase"

    return re.sub(
        r"(?P<arms>    case \(.*\n(?: +\S+: (?P<net>\w+) <= .*\n)+)    endcase", complete, verilog
    )


def _with_escaped_keywords(verilog: str) -> str:
    """A VHDL name may be a keyword of Verilog, such as `input` or `reg`."""
    kinds = "input|output|inout|wire|reg"
    declared = rf"(?m)^(?:module | +\(?(?:{kinds}) +(?:\[\S+\] )?| +\w+ (?=\w+ \($))(\w+)"
    if not (names := RESERVED.intersection(re.findall(declared, verilog))):
        return verilog
    keyword = rf"^(?:module|endmodule| +\(?(?:{kinds}|assign|always|initial)(?= +[^ =<]|$))"
    pattern = rf"(?m){keyword}|//.*|(?<![\w$'])({'|'.join(names)})\b"
    return re.sub(pattern, lambda word: f"\\{word[1]} " if word[1] else word[0], verilog)

"""A user's Verilog files, and what Verilator finds in them."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ..support.errors import InputError, ToolError
from .verilate import run_verilator

_IDENTIFIER = r"[A-Za-z_][A-Za-z0-9_$]*"
_DIRECTIONS = {"IN": "input", "OUT": "output", "INOUT": "inout"}


class Port(NamedTuple):
    direction: str
    width: int

    def __str__(self) -> str:
        return f"an {self.direction} of {self.width} bit{'s' * (self.width > 1)}"


@dataclass(frozen=True)
class UserSources:
    """All paths are absolute, as builds run in the cache."""

    files: tuple[Path, ...]
    top: str | None
    defines: Mapping[str, str]
    includes: tuple[Path, ...]
    verilog_2005: bool = False
    """Whether `.v` files may use SystemVerilog's keywords as names."""

    def __post_init__(self) -> None:
        for path in self.files:
            if not path.is_file():
                raise InputError(f"--verilog {path}: no such file")
        for path in self.includes:
            if not path.is_dir():
                raise InputError(f"--include {path}: no such folder")
        if self.top is not None and not re.fullmatch(_IDENTIFIER, self.top):
            raise InputError(f"--top {self.top!r} is not the name of a module")
        for name, value in self.defines.items():
            if not re.fullmatch(_IDENTIFIER, name) or not value.isprintable():
                raise InputError(f"--define {name!r} must be NAME or NAME=VALUE, on one line")

    def arguments(self, simulator: str) -> list[str]:
        if simulator == "icarus":
            plain = self.verilog_2005 and all(path.suffix == ".v" for path in self.files)
            options = ["-g2005" if plain else "-g2012", "-grelative-include"]
        else:
            options = ["--relative-includes", *["+1364-2005ext+v"] * self.verilog_2005]
        return [
            *options,
            *(f"-D{name}={value}" for name, value in self.defines.items()),
            *(f"-I{folder}" for folder in self.includes),
            *map(str, self.files),
        ]

    def elaborate(self) -> "Elaborated":
        """Compile the files as SystemVerilog or, failing that, the `.v` ones as Verilog-2005."""
        try:
            return self._elaborate()
        except ToolError as error:
            try:
                return replace(self, verilog_2005=True)._elaborate()
            except ToolError:
                cure = "\nName the top module with --top" * ("MULTITOP" in str(error))
                raise InputError(f"{error}{cure}") from None

    def _elaborate(self) -> "Elaborated":
        choice = ["--top-module", self.top] if self.top else ["-Werror-MULTITOP"]
        with TemporaryDirectory() as name:
            folder = Path(name)
            options = ["--no-timing", "--Mdir", ".", "--prefix", "Vtop"]
            run_verilator([*options, *choice, *self.arguments("verilator")], folder)
            header = (folder / "Vtop.h").read_text(encoding="utf-8")
            record = (folder / "Vtop__verFiles.dat").read_text(encoding="utf-8")
            top = self.top or self._only_top(folder)

        pattern = r"VL_(IN|OUT|INOUT)(?:8|16|64|W|)\(&(\w+),(\d+),(\d+)"
        ports = {
            _decode(name): Port(_DIRECTIONS[kind], int(high) - int(low) + 1)
            for kind, name, high, low in re.findall(pattern, header)
        }
        # Verilator lists every file that it read: includes, and modules found in their folders.
        read = map(Path, re.findall(r'^S .*?"[^"]*" "(.*)"$', record, re.MULTILINE))
        digest = hashlib.sha256()
        for path in sorted({*read, *self.files}):
            if path.is_file() and path.name != "verilator_bin":
                digest.update(hashlib.sha256(path.read_bytes()).digest())
        return Elaborated(self, top, ports, digest.hexdigest())

    def _only_top(self, folder: Path) -> str:
        options = ["--no-timing", "--Mdir", ".", "--json-only-output", "tree.json"]
        run_verilator([*options, *self.arguments("verilator")], folder)
        modules = json.loads((folder / "tree.json").read_bytes())["modulesp"]
        return next(module["name"] for module in modules if module["type"] == "MODULE")


@dataclass(frozen=True)
class Elaborated:
    sources: UserSources
    top: str
    ports: Mapping[str, Port]
    digest: str
    """Of the text of every file that went into it."""


def _decode(name: str) -> str:
    """A Verilog name from its form in Verilator's C++."""
    return re.sub("__0([0-9a-fA-F]{2})", lambda code: chr(int(code[1], 16)), name).removeprefix(
        "__SYM__"
    )

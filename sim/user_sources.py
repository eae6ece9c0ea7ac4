"""A user's source files, and what Verilator finds in them."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from ..support.errors import InputError, ToolError
from . import vhdl
from .hierarchy import Module, Port, read_tree
from .names import IDENTIFIER, literal
from .user_files import VHDL, without_comments
from .verilate import run_verilator

# Other simulators accept these, and students' designs have them.
_LENIENCE = ("-Wno-BLKANDNBLK", "-Wno-PROCASSWIRE")


@dataclass(frozen=True)
class UserSources:
    """All paths are absolute, as builds run in the cache."""

    files: tuple[Path, ...]
    top: str | None
    defines: Mapping[str, str]
    includes: tuple[Path, ...]
    parameters: Mapping[str, str] = field(default_factory=dict)
    """New values for the top's parameters or generics, as the user wrote them."""
    verilog_2005: bool = False
    """Whether `.v` files may use SystemVerilog's keywords as names."""

    def __post_init__(self) -> None:
        for path in self.includes:
            if not path.is_dir():
                raise InputError(f"--include {path}: no such folder")
        if self.top is not None and not re.fullmatch(IDENTIFIER, self.top):
            raise InputError(f"--top {self.top!r} is not the name of a module")
        for option, values in (("--define", self.defines), ("--param", self.parameters)):
            for name, value in values.items():
                if not re.fullmatch(IDENTIFIER, name) or not value.isprintable():
                    raise InputError(f"{option} {name!r} must be NAME=VALUE, on one line")

    @property
    def overrides(self) -> dict[str, str]:
        """The parameters' values as Verilog."""
        return {name: literal(value) for name, value in self.parameters.items()}

    def arguments(self, simulator: str) -> list[str]:
        if simulator == "icarus":
            plain = self.verilog_2005 and all(path.suffix == ".v" for path in self.files)
            options = ["-g2005" if plain else "-g2012", "-grelative-include"]
        else:
            options = ["--relative-includes", *_LENIENCE, *["+1364-2005ext+v"] * self.verilog_2005]
        return [
            *options,
            *(f"-D{name}={value}" for name, value in self.defines.items()),
            *(f"-I{folder}" for folder in self.includes),
            *map(str, self.files),
        ]

    def elaborate(self) -> "Elaborated":
        """Compile the files as SystemVerilog or, failing that, the `.v` ones as Verilog-2005."""
        in_vhdl = [path for path in self.files if path.suffix.lower() in VHDL]
        sources = self._translated(in_vhdl) if in_vhdl else self
        try:
            result = sources._elaborate()
        except ToolError as error:
            try:
                result = replace(sources, verilog_2005=True)._elaborate()
            except ToolError:
                if tops := re.findall(r"Top module '(\w+)'", str(error)):
                    raise _several_tops(tops) from None
                raise InputError(str(error)) from None
        # GHDL adds the values of its generics to an entity's name.
        entities = sorted(vhdl.entities(in_vhdl), key=len, reverse=True)
        for _, module in list(result.module.walk())[1:]:
            named = (name for name in entities if f"{module.name}_".startswith(f"{name.lower()}_"))
            module.name = next(named, module.name)
        return result

    def _translated(self, in_vhdl: list[Path]) -> "UserSources":
        """The same with Verilog in place of the VHDL."""
        others = tuple(path for path in self.files if path not in in_vhdl)
        known = {name.lower(): name for name in vhdl.entities(in_vhdl)}
        words = {word for path in others for word in re.findall(r"\w+", without_comments(path))}
        used = [name for name in known.values() if name in words]
        if top := known.get((self.top or "").lower()):
            tops = [top]
        elif used:  # the top is in Verilog
            translated = (vhdl.translate(in_vhdl, name, {}) for name in used)
            return replace(self, files=(*others, *translated))
        elif self.top:
            raise InputError(f"--top {self.top}: the entities are {', '.join(known.values())}")
        elif len(tops := vhdl.outermost(in_vhdl)) != 1:
            raise _several_tops(tops) if tops else InputError("no VHDL entity has any ports")
        translated = vhdl.translate(in_vhdl, tops[0], self.parameters)
        return replace(self, files=(*others, translated), top=tops[0], parameters={})

    def _elaborate(self) -> "Elaborated":
        options = ["--top-module", self.top] if self.top else ["-Werror-MULTITOP"]
        options += [f"-G{name}={value}" for name, value in self.overrides.items()]
        # A testbench among the files is to be seen through, not run.
        options += ["--timing", "--Mdir", ".", "--no-json-edit-nums"]
        with TemporaryDirectory() as name:
            folder = Path(name)
            outputs = ["--json-only-output", "tree.json", "--json-only-meta-output", "meta.json"]
            run_verilator([*options, *outputs, *self.arguments("verilator")], folder)
            tree, meta = (json.loads((folder / n).read_text("latin-1")) for n in outputs[1::2])

        # Verilator lists every file that it read: includes, and modules found in their folders.
        read = {Path(file["realpath"]) for file in meta["files"].values()}
        digest = hashlib.sha256()
        for path in sorted({*read, *self.files}):
            if path.is_absolute() and path.is_file():
                digest.update(hashlib.sha256(path.read_bytes()).digest())
        return Elaborated(self, read_tree(tree), digest.hexdigest())


@dataclass(frozen=True)
class Elaborated:
    sources: UserSources
    module: Module
    digest: str
    """Of the text of every file that went into it."""

    @property
    def top(self) -> str:
        return self.module.name

    @property
    def ports(self) -> dict[str, Port]:
        return self.module.ports


def _several_tops(names: list[str]) -> InputError:
    return InputError(f"the files have several tops: name one of {', '.join(names)} with --top")

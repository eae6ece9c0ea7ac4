"""A user's sources as they have them: files, folders and file lists, in any order."""

import os
import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from ..ecg.formats.decode import open_text
from ..support.errors import InputError

VHDL = (".vhd", ".vhdl")

_SOURCES = (".v", ".sv", *VHDL)
_LISTS = (".f", ".flist")
_COMMENT = r"(?<!\S)(?://|#)[^\n]*|(?<!\S)/\*.*?\*/"
_TAKE_A_VALUE = ("-f", "-F", "-v", "-y", "-i", "-d", "-top", "--top", "--top-module", "-timescale")


@dataclass
class Found:
    """All paths are absolute."""

    listed: list[Path] = field(default_factory=list)
    includes: list[Path] = field(default_factory=list)
    defines: list[str] = field(default_factory=list)
    """Each as `NAME` or `NAME=VALUE`."""
    top: str | None = None

    @property
    def files(self) -> list[Path]:
        """Those to compile, in order."""
        return _compilation_order(list(dict.fromkeys(self.listed)))


def gather(paths: Iterable[Path]) -> Found:
    found = Found()
    for path in paths:
        _add(found, path, ())
    return found


def without_comments(path: Path) -> str:
    """A source file's code, for a search that needs no parser."""
    comment = r"--[^\n]*" if path.suffix.lower() in VHDL else r"//[^\n]*"
    return re.sub(rf"{comment}|/\*.*?\*/", " ", path.read_text("latin-1"), flags=re.DOTALL)


def _add(found: Found, path: Path, lists: tuple[Path, ...]) -> None:
    path = Path(os.path.normpath(path))
    if path.is_dir():
        files = [file for file in sorted(path.rglob("*")) if file.suffix.lower() in _SOURCES]
        if not files:
            raise InputError(f"--verilog {path}: the folder has no {', '.join(_SOURCES)} file")
        found.listed += files
        found.includes += dict.fromkeys(file.parent for file in sorted(path.rglob("*.*vh")))
    elif not path.is_file():
        named_by = f"{lists[-1]}:" if lists else "--verilog"
        raise InputError(f"{named_by} {path}: no such file")
    elif path.suffix.lower() in _LISTS:
        _add_list(found, path, lists)
    else:
        found.listed.append(path)


def _add_list(found: Found, path: Path, lists: tuple[Path, ...]) -> None:
    if path in lists:
        raise InputError(f"{path} lists itself")
    lists = (*lists, path)
    words = iter(_words(path))
    for word in words:
        value = next(words, "") if word in _TAKE_A_VALUE else ""
        if word in ("-f", "-F"):
            if not (nested := _locate(value, path)).is_file():
                raise InputError(f"{path}: {nested}: no such file")
            _add_list(found, nested, lists)
        elif word == "-v":
            _add(found, _locate(value, path), lists)
        elif word in ("-y", "-i") or word.startswith("-I"):
            found.includes.append(_locate(value or word[2:], path))
        elif word.startswith("+incdir+"):
            found.includes += [_locate(part, path) for part in word.split("+")[2:] if part]
        elif word == "-d" or word.startswith("-D"):
            found.defines.append(value or word[2:])
        elif word.startswith("+define+"):
            found.defines += filter(None, word.split("+")[2:])
        elif "top" in word and value:
            found.top = value
        elif not word.startswith(("-", "+")):  # other options are for some other simulator
            _add(found, _locate(word, path), lists)


def _words(path: Path) -> list[str]:
    """A line that as a whole names a file or a folder is one word, with or without quotes."""
    with open_text(path) as file:
        text = re.sub(_COMMENT, "", file.read(), flags=re.DOTALL)
    words = []
    for line in filter(None, (line.strip().removesuffix("\\") for line in text.splitlines())):
        line = os.path.expandvars(re.sub(r"\$\((\w+)\)", r"${\1}", line.strip()))
        whole = _locate(line.removeprefix("+incdir+"), path)
        if os.path.exists(whole):  # noqa: PTH110 (Path.exists raises on a long line)
            words.append(line)
            continue
        lexer = shlex.shlex(line, posix=True)
        lexer.whitespace_split, lexer.quotes, lexer.escape, lexer.commenters = True, '"', "", ""
        try:
            words += lexer
        except ValueError:
            raise InputError(f"{path}: a quote is not closed in {line!r}") from None
    return words


def _locate(name: str, listed_in: Path) -> Path:
    """Simulators differ on where a list's paths start: at the list, or at the current folder."""
    name = name.replace("\\", "/")
    places = [listed_in.parent / name, Path(name).absolute()]
    return next(filter(os.path.exists, places), places[0])


def _compilation_order(files: list[Path]) -> list[Path]:
    """A package comes before its users. A module that another file includes is left to that one."""
    code = {file: without_comments(file) for file in files}
    kept = list(files)
    macros_only = [f for f in files if not re.search(r"\bend(module|package|interface)\b", code[f])]
    for file in files:
        if file in kept:
            waiting = [file]
            while waiting:
                names = re.findall(r'`include\s*"([^"]+)"', code[waiting.pop()])
                inner = [f for f in kept if f != file and f.name in {Path(n).name for n in names}]
                kept = [other for other in kept if other not in inner or other in macros_only]
                waiting += [other for other in inner if other not in macros_only]

    homes = {name: f for f in kept for name in re.findall(r"\bpackage\s+(\w+)\s*;", code[f])}
    ordered: dict[Path, None] = {}

    def place(file: Path, users: tuple[Path, ...]) -> None:
        for name in re.findall(r"\b(\w+)\s*::", code[file]):
            if name in homes and homes[name] not in (*users, file, *ordered):
                place(homes[name], (*users, file))
        ordered[file] = None

    for file in kept:
        place(file, ())
    return list(ordered)

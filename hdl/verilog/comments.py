"""The Verilog's comments. They are quoted from the Amaranth source, so they are written once.

- A module gets its component's docstring.
- A register or a state gets the comment at the end of the line that declares it.
- A memory or an instance gets the comment lines just above its `m.submodules` line.
"""

import inspect
import linecache
import re
import tokenize
import unicodedata
from functools import cache, reduce

Place = tuple[str, int] | None
"""A file and a line, as Amaranth records them."""

_ASCII = str.maketrans(
    dict.fromkeys("┌┐└┘├┤┬┴┼", "+")
    | dict(zip("│─►◄▲▼µ×−", "|-><^vux-", strict=True))
    | {"≥": ">=", "≤": "<=", "±": "+/-"}
)
# Tools take a comment that begins with one of these words for a command.
_DIRECTIVE = re.compile(r"(?i)^(?=\s*(verilator|synthesis|synopsys|pragma|cadence|ambit|xilinx))")


def comment(text: str) -> list[str]:
    """Any text as comment lines, in printable ASCII, with nothing that a tool would act on."""
    text = unicodedata.normalize("NFKD", text.translate(_ASCII))
    lines = (re.sub(r"[^ -~]", "?", line).rstrip("\\ ") for line in text.splitlines())
    return [f"// {_DIRECTIVE.sub('- ', line)}".rstrip() for line in lines]


def about(component: object) -> str:
    """Its docstring, its ports if only a base class tells of them, and the numbers they name."""
    kinds = [kind for kind in type(component).__mro__ if _is_quoted(kind)]
    texts = [inspect.cleandoc(kind.__doc__) for kind in kinds if kind.__doc__]
    if not texts:
        return ""
    ports = (found[0] for text in texts if (found := re.search(r"(?m)^Ports:(\n .*)+", text)))
    parts = [texts[0]] if "Ports:" in texts[0] else [texts[0], next(ports, "")]

    names = dict.fromkeys(re.findall(r"`([\w.]+)`", " ".join(parts)))
    numbers = {name: _number(component, name) for name in names}
    known = [f"`{name}` = {value}" for name, value in numbers.items() if value is not None]
    parts.append(f"In this build: {', '.join(known)}." if known else "")
    return "\n\n".join(filter(None, parts))


def beside(place: Place) -> str:
    """The comment at the end of that line."""
    return _comments(place[0]).get(place[1], "") if place else ""


def above(place: Place) -> str:
    """The comment lines that lead up to that line."""
    file, number = place or ("", 0)
    lines: list[str] = []
    while linecache.getline(file, number := number - 1).lstrip().startswith("#"):
        lines.insert(0, beside((file, number)))
    return " ".join(lines)


def _is_quoted(kind: type) -> bool:
    """The docstrings of Amaranth's library describe its Python interface."""
    return kind.__module__.partition(".")[0] not in ("amaranth", "builtins")


def _number(component: object, path: str) -> int | None:
    """The integer that a name such as `cycles` or `spec.hold` has in this component."""

    def member(owner: object, name: str) -> object:
        return getattr(owner, name, getattr(owner, f"_{name}", None))

    value = reduce(member, path.split("."), component)
    return int(value) if isinstance(value, int) else None


@cache
def _comments(file: str) -> dict[int, str]:
    """By line. A design with no source file has none."""
    lines = iter(linecache.getlines(file))
    tokens = tokenize.generate_tokens(lambda: next(lines, ""))
    return {t.start[0]: t.string.lstrip("# ") for t in tokens if t.type == tokenize.COMMENT}

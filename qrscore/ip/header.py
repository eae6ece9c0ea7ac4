"""What the comment at the top of an exported Verilog file says of how it was made."""

import re
from dataclasses import dataclass
from pathlib import Path

_HEADER = re.compile(
    r"^// (?P<module>\w+): .*?^// Written by qrscore (?P<release>\S+) [^\n]*\n"
    r"// +qrscore export --core (?P<core>[\w-]+)(?P<options>[^\n]*)",
    re.MULTILINE | re.DOTALL,
)
_LONGEST = 1 << 14  # bytes; room for a licence that its user has put above it


@dataclass(frozen=True)
class ExportHeader:
    path: Path
    module: str
    release: str
    core: str
    settings: dict[str, str]
    """Those that were not the defaults."""


def read_header(path: Path) -> ExportHeader | None:
    """None for a file that no release of qrscore wrote."""
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        found = _HEADER.search(file.read(_LONGEST))
    if found is None:
        return None
    settings = dict(re.findall(r"--set (\w+)=(\S+)", found["options"]))
    return ExportHeader(path, found["module"], found["release"], found["core"], settings)

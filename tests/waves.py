"""Reads a VCD file with pyvcd, which shares nothing with what wrote it."""

from collections import defaultdict
from pathlib import Path

from vcd.reader import TokenKind, tokenize


def read_vcd(path):
    """Each signal's (time, value) changes, by `scope.name`. The harness's scope is `harness`."""
    scopes, codes, changes, time = [], {}, defaultdict(list), 0
    with Path(path).open("rb") as file:
        for token in tokenize(file):
            if token.kind is TokenKind.SCOPE:
                scopes.append(token.data.ident.removeprefix("qrscore_"))
            elif token.kind is TokenKind.UPSCOPE:
                scopes.pop()
            elif token.kind is TokenKind.VAR and scopes:
                codes[f"{scopes[-1]}.{token.data.reference}"] = token.data.id_code
            elif token.kind is TokenKind.CHANGE_TIME:
                time = token.data
            elif token.kind in (TokenKind.CHANGE_SCALAR, TokenKind.CHANGE_VECTOR):
                value = token.data.value
                changes[token.data.id_code].append((time, {"0": 0, "1": 1}.get(value, value)))
    return {name: changes[code] for name, code in codes.items()}

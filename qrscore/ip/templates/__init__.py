"""The text files that `export` writes."""

from pathlib import Path

from ...support.templates import renderer

render = renderer(Path(__file__).parent)

"""Jinja templates for generated source files."""

from collections.abc import Callable
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined


def renderer(folder: Path) -> Callable[..., str]:
    """A function `render(name, **values)` that fills in the template `<name>.j2` of `folder`."""
    templates = Environment(
        loader=FileSystemLoader(folder),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return lambda name, /, **values: templates.get_template(f"{name}.j2").render(values)

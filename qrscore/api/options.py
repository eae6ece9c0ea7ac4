"""The keywords that `detect`, `diff`, `score` and `report` share."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec, TypedDict, TypeVar

from ..support.errors import InputError
from .designs import Verilog
from .engines import open_engine

if TYPE_CHECKING:
    from ..sim.engine import Engine
    from .delays import Example

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Reading(TypedDict, total=False):
    """How to read the source."""

    lead: str | int | None
    fs: float | None
    force_fs: float | None
    gain: float | None
    raw_type: str | None
    raw_channels: int | None
    raw_header: int | None


class Running(Verilog, total=False):
    """What to run it through."""

    core: str | None
    engine: str | None
    settings: Mapping[str, object]
    port: str | None
    simulator: str | None
    model: Callable[..., Any] | str | None
    delay: float | str | None


class Options(Reading, Running, total=False):
    pass


def takes_options(
    **defaults: object,
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Spell out a function's `**options`, so that `help` lists them and any other is refused."""
    shown = {"engine": "golden", "settings": {}, **defaults}
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=shown.get(name))
        for name in Options.__annotations__
    ]

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        own = inspect.signature(function)
        signature = own.replace(parameters=[*[*own.parameters.values()][:-1], *shared])

        @wraps(function)
        def checked(*args: Arguments.args, **keywords: Arguments.kwargs) -> Result:
            for name in keywords.keys() - signature.parameters.keys():
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {name!r}"
                )
            return function(*args, **keywords)

        checked.__signature__ = signature  # pyright: ignore[reportAttributeAccessIssue]
        return checked

    return decorate


def given(kind: type, options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the options that belong to `Reading` or `Running`, and are not None."""
    return {name: options[name] for name in kind.__annotations__ if options.get(name) is not None}


def engine_for(
    options: Mapping[str, Any], default: str | None = None, examples: "Iterable[Example]" = ()
) -> "Engine":
    """`examples` are what a delay of `auto` is found on."""
    running = given(Running, options)
    delay = running.pop("delay", None)
    if delay is not None and not is_foreign(options):
        raise InputError("--delay is for your own detector: our cores give the R peak itself")
    engine = open_engine(running.pop("engine", default), **running)
    if delay is None:
        return engine

    from .delays import delayed

    return delayed(engine, delay, examples)


def is_foreign(options: Mapping[str, Any]) -> bool:
    """Whether the engine runs a user's detector."""
    return bool(options.get("verilog") or options.get("model"))


def engine_kind(options: Mapping[str, Any]) -> str:
    """The name of the engine that `engine_for` opens when it has no default."""
    return options.get("engine") or ("rtl" if options.get("verilog") else "golden")

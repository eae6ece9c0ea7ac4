"""The failures that a user can cure, and how to put one in a sentence."""

from collections.abc import Sequence

from ..golden.settings import ParameterError
from ..support.errors import InputError, QrscoreError, UnmappedPorts

__all__ = ["USER_ERRORS", "InputError", "explain"]

USER_ERRORS = (QrscoreError, ParameterError, OSError, MemoryError)


def explain(error: BaseException, command: Sequence[str] = ()) -> str:
    """`command` is the one that failed, for a cure that adds to it."""
    if isinstance(error, UnmappedPorts):
        return error.after([*command])
    if isinstance(error, MemoryError):
        return "not enough memory; split the recording, or run fewer at a time with --jobs"
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(error)

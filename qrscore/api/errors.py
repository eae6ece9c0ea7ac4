"""The failures that a user can cure, and how to put one in a sentence."""

from ..golden.settings import ParameterError
from ..support.errors import InputError, QrscoreError

__all__ = ["USER_ERRORS", "InputError", "explain"]

USER_ERRORS = (QrscoreError, ParameterError, OSError, MemoryError)


def explain(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "not enough memory; split the recording, or run fewer at a time with --jobs"
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(error)

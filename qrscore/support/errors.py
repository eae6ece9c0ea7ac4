"""The failures that a user can cure. Each message names the cause and the cure."""

import shlex


class QrscoreError(Exception):
    """Base class. The command line prints the message, with no traceback, and exits with 2."""


class InputError(QrscoreError):
    """A file, option or port is missing, damaged or ambiguous."""


class UnmappedPorts(InputError):
    """A user's design needs its ports' roles. `options` is a guess at them."""

    def __init__(self, message: str, options: list[str]) -> None:
        super().__init__(message, options)
        self.message, self.options = message, options

    def __str__(self) -> str:
        return self.after([])

    def after(self, command: list[str]) -> str:
        """The message, with the guess as the end of that command."""
        return self.message + f"\n  {shlex.join([*command, *self.options])}" * bool(self.options)


class ToolError(QrscoreError):
    """An outside program is missing or has failed."""

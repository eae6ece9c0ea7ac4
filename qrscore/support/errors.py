"""The failures that a user can cure. Each message names the cause and the cure."""


class QrscoreError(Exception):
    """Base class. The command line prints the message, with no traceback, and exits with 2."""


class InputError(QrscoreError):
    """A file, option or port is missing, damaged or ambiguous."""


class ToolError(QrscoreError):
    """An outside program is missing or has failed."""

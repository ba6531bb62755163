"""Failures that a user can act on. Each message names the file, the place and the remedy."""

from collections.abc import Sequence


class WorkbenchError(Exception):
    """A failure with a message fit to show as it is."""


class InputError(WorkbenchError):
    """A file, name or value that cannot be used."""


class AmbiguousInputError(InputError):
    """A file that reads in several ways; the read option named `option` settles which."""

    def __init__(self, message: str, option: str = "", choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = tuple(choices)


class StorageError(WorkbenchError):
    """Work could not be written. What was on the disk is still whole."""


class CancelledError(WorkbenchError):
    """The user stopped a long job."""

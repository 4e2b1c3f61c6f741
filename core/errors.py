"""The errors that users see. Anything else that is raised is our own bug."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os import PathLike
from typing import Self


class RigbenchError(Exception):
    """A failure that the user can act on. It reads `file, place: cause; cure`.

    Attributes:
        cause: What is wrong.
        file: The file that it is in, if any.
        place: Where in that file: a key, a line or a column.
        cure: What the user can do about it.
        exit_status: That of the command that it ends.
    """

    exit_status = 1

    def __init__(
        self,
        cause: str,
        *,
        file: str | PathLike[str] | None = None,
        place: str | None = None,
        cure: str | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = None if file is None else str(file)
        self.place = place
        self.cure = cure

    def at(self, file: str | PathLike[str] | None = None, place: str | None = None) -> Self:
        """Fill in the file and the place where they are still unknown, and return this error.

        Args:
            file: The file that the error is in.
            place: A key, a line or a column.
        """
        self.file = self.file or (None if file is None else str(file))
        self.place = self.place or place
        return self

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        what = f"{self.cause}; {self.cure}" if self.cure else self.cause
        return f"{where}: {what}" if where else what


class InputError(RigbenchError):
    """A file, key, flag or value that cannot be used."""

    exit_status = 2


class HardwareError(RigbenchError):
    """A device, a limit or the disk stopped the test."""

    exit_status = 3


@contextmanager
def errors_at(file: str | PathLike[str] | None = None, place: str | None = None) -> Iterator[None]:
    """Give an `InputError` from the block this `file` and `place`, where it names none."""
    try:
        yield
    except InputError as error:
        raise error.at(file, place) from None


def suggest(word: str, known: Iterable[str]) -> str:
    """The advice for a mistyped name: the nearest known one, or else a list of them.

    Args:
        word: What the user typed.
        known: The valid names.
    """
    names = {name.casefold(): name for name in known}
    if nearest := difflib.get_close_matches(word.casefold(), names, n=1):
        return f'did you mean "{names[nearest[0]]}"?'
    if not names:
        return "there are none"
    listed = ", ".join(f'"{name}"' for name in list(names.values())[:30])
    return f"choose from {listed}{' and others' if len(names) > 30 else ''}"

"""A log that is read from a temporary copy, under the name of the file that the user gave."""

import shutil
import tempfile
import weakref
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from rigbench.core.block import Block, Gap
from rigbench.core.errors import InputError
from rigbench.core.log import Log


class CopiedLog(Log):
    """A log read from a temporary copy, which is removed with it.

    Args:
        original: The user's file, which results and errors name.
        open_copy: Writes the copy to the path that it is given, and opens it.
    """

    def __init__(self, original: Path, open_copy: Callable[[Path], Log]) -> None:
        super().__init__(original.name, (), [original])
        self._copy = Path(tempfile.mkdtemp(prefix="rigbench-"), "copy")
        remove = weakref.finalize(self, shutil.rmtree, self._copy.parent, ignore_errors=True)
        try:
            with self._renaming():
                self._log = open_copy(self._copy)
        except BaseException:
            remove()
            raise
        self.channels = self._log.channels
        self.how, self.warnings = self._log.how, self._log.warnings

    def read(self, names: Collection[str] | None = None) -> Iterator[Block | Gap]:
        with self._renaming():
            for item in self._log.read(names):
                self.fraction_read = self._log.fraction_read
                yield item
        self.fraction_read = 1.0

    @contextmanager
    def _renaming(self) -> Iterator[None]:
        """Errors name the original, also where a library put the copy's path into its message."""
        try:
            yield
        except InputError as error:
            error.file = str(self.files[0])
            error.cause = error.cause.replace(str(self._copy), self.name)
            raise

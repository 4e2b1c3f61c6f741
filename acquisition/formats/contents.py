"""What a reader of a binary format finds in a file. `columns.ColumnLog` makes a log of it."""

import importlib
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from rigbench.acquisition.formats.strided import BinaryFile, Extent, opened
from rigbench.acquisition.formats.time_axis.epochs import Moment
from rigbench.core.errors import InputError

Pieces = Iterator[NDArray[Any]]
"""A column's samples, as consecutive arrays."""
SampleReader = Callable[[BinaryFile, int], Pieces]
"""A `Column.read` for an open binary file."""
KEPT = "Whole samples were kept, and nothing was filled in."
UNFINISHED = "The recording was never finished; its end may be missing."


@dataclass(frozen=True, eq=False)
class Column:
    """One series of numbers. `read(file, rows)` gives it in pieces of about `rows` or fewer.

    `length` is what the file declares; the pieces of a file that was cut end sooner. The columns of
    a `group` are timed by its time column, or else by `rate_hz` and `origin` (in seconds).
    `is_time` is None where only the name and the values can tell. A column of dates gives seconds
    `since` a moment. A `numbered` one has a name of ours, such as `data_1`. An index is no
    channel, but may be the time. A `spelled` column gives arrays of text in place of numbers.
    """

    name: str
    unit: str | None
    length: int
    read: Callable[[Any, int], Pieces]
    group: str = ""
    rate_hz: float | None = None
    origin: float = 0.0
    is_time: bool | None = None
    since: Moment | None = None
    numbered: bool = False
    is_index: bool = False
    spelled: bool = False


@dataclass
class Contents:
    """`open()` gives the `file` that the columns read from, for one pass.

    `start` is the POSIX time at which the columns' time is zero, if the file tells.
    `left_out` names what is no series of real numbers. `rate_doubts` are warnings that a rate from
    the user settles. `marks` stand for a missing sample; None leaves them to be judged by the data.
    """

    open: Callable[[], AbstractContextManager[Any]]
    columns: list[Column] = field(default_factory=list)
    start: float | None = None
    how: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    missing_codes: tuple[float, ...] | None = None
    rate_warnings: list[str] = field(default_factory=list)

    @classmethod
    def of_file(cls, path: Path, missing_codes: tuple[float, ...] | None = None) -> "Contents":
        return cls(partial(opened, path), missing_codes=missing_codes)

    def warn(self, message: str) -> None:
        """Add a warning, once."""
        if message not in self.warnings:
            self.warnings.append(message)

    def warn_if_cut_short(self, held: int, declared: int) -> None:
        if held < declared:
            self.warn(f"The file is cut short: it holds {held} of its {declared} samples. {KEPT}")

    def use_temporary_file(self) -> IO[bytes]:
        stream = tempfile.SpooledTemporaryFile(1 << 24)  # noqa: SIM115
        self.open = lambda: nullcontext(BinaryFile(stream, shared=True))
        weakref.finalize(self.open, stream.close)
        return stream


def reader_for(extents: Iterable[Extent], scale: float = 1.0, offset: float = 0.0) -> SampleReader:
    """A column's `read` for `scale * sample + offset`."""
    extents = list(extents)

    def read(file: BinaryFile, rows: int) -> Pieces:
        for piece in file.samples(extents, rows):
            yield piece if (scale, offset) == (1, 0) else piece.astype(np.float64) * scale + offset

    return read


def import_extra(module: str, name: str) -> ModuleType:
    """A library that only the extra `name` installs."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise missing_extra(module, name) from None


def missing_extra(module: str, name: str) -> InputError:
    cure = f'install the extra "{name}": pip install "rigbench[{name}]"'
    return InputError(f"this format needs the {module} package", cure=cure)

"""What a reader of a binary format lists for a file. `ColumnLog` makes a log of it."""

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
    """One series of samples in a file.

    Attributes:
        name: As the file gives it.
        unit: As the file gives it.
        length: The number of samples declared. A file that was cut short gives fewer.
        read: `read(file, rows)` yields the samples in arrays of about `rows` or fewer.
        group: The columns of a group share its time column.
        rate_hz: The sample rate in Hz, if the file states one.
        origin: The first sample's time in seconds, which goes with `rate_hz`.
        is_time: Whether the format declares it a time; None leaves that to the time-axis detector.
        since: For a column of dates, the moment from which its values count seconds.
        numbered: Whether the name is one that we made up, such as `data_1`.
        is_index: Whether it is a pandas index, which may be the time but is no channel.
        spelled: Whether `read` yields text, which has yet to be parsed.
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
    """The columns of a file, and what else its reader learned.

    Attributes:
        open: Opens the `file` that the columns read from, for one pass.
        columns: The series in the file.
        start: The POSIX time in seconds at which the columns' time is zero, if the file states it.
        how: Facts about how the file was read, for `Log.how`.
        warnings: For `Log.warnings`.
        left_out: The names of what is no series of real numbers.
        missing_codes: The numbers that the format writes for a missing sample. With None, the usual
            codes are detected from the data.
        rate_warnings: Warnings that are dropped if the user or a time column gives the rate.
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
        """Empty contents whose columns will read from a `BinaryFile`.

        Args:
            path: The file.
            missing_codes: As the attribute.
        """
        return cls(partial(opened, path), missing_codes=missing_codes)

    def warn(self, message: str) -> None:
        """Add a warning, unless it is there already.

        Args:
            message: The warning.
        """
        if message not in self.warnings:
            self.warnings.append(message)

    def warn_if_cut_short(self, held: int, declared: int) -> None:
        """Warn if the file ends early.

        Args:
            held: The number of samples in the file.
            declared: The number that its header declares.
        """
        if held < declared:
            self.warn(f"The file is cut short: it holds {held} of its {declared} samples. {KEPT}")

    def use_temporary_file(self) -> IO[bytes]:
        """Let the columns read from a temporary file, which is closed when no longer in use.

        Returns:
            The empty file, for the reader to unpack the samples into.
        """
        stream = tempfile.SpooledTemporaryFile(1 << 24)  # noqa: SIM115
        self.open = lambda: nullcontext(BinaryFile(stream, shared=True))
        weakref.finalize(self.open, stream.close)
        return stream


def reader_for(extents: Iterable[Extent], scale: float = 1.0, offset: float = 0.0) -> SampleReader:
    """A `Column.read` that gives `scale * sample + offset`.

    Args:
        extents: Where the samples lie in the file.
        scale: In the channel's unit per stored count.
        offset: In the channel's unit.
    """
    extents = list(extents)

    def read(file: BinaryFile, rows: int) -> Pieces:
        for piece in file.samples(extents, rows):
            yield piece if (scale, offset) == (1, 0) else piece.astype(np.float64) * scale + offset

    return read


def import_extra(module: str, name: str) -> ModuleType:
    """Import an optional library, or raise an `InputError` that says how to install it.

    Args:
        module: The name to import.
        name: The extra of rigbench that installs it.

    Returns:
        The module.
    """
    try:
        return importlib.import_module(module)
    except ImportError:
        raise missing_extra(module, name) from None


def missing_extra(module: str, name: str) -> InputError:
    """The error for an optional library that is not installed.

    Args:
        module: The library's name.
        name: The extra of rigbench that installs it.
    """
    cure = f'install the extra "{name}": pip install "rigbench[{name}]"'
    return InputError(f"this format needs the {module} package", cure=cure)

"""Formats that other packages add through the entry point `rigbench.formats`."""

import re
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from rigbench.acquisition.formats.contents import Column, Contents, Pieces

GROUP = "rigbench.formats"


@dataclass(frozen=True)
class Signal:
    """One series of real numbers in a file.

    Attributes:
        name: The channel's name. A signal called `time` times the others of its length.
        values: Anything with a length whose slices are arrays. It is read slice by slice, so a
            `numpy.memmap` needs no memory. A missing sample is NaN.
        unit: As the file spells it.
        rate_hz: The sample rate, where no signal holds the time.
    """

    name: str
    values: Any
    unit: str | None = None
    rate_hz: float | None = None


@dataclass(frozen=True)
class FileContents:
    """What a file holds.

    Attributes:
        signals: Its series.
        start: The date at which its time is zero.
        warnings: They go into every result.
    """

    signals: Sequence[Signal]
    start: datetime | None = None
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class FileFormat:
    """A format of another package.

    Attributes:
        title: What results and messages call it.
        signature: A regular expression for the start of a file, in which `.` is any byte.
        read: Finds a file's contents. Whatever it raises becomes an error that names the file.
    """

    title: str
    signature: bytes
    read: Callable[[Path], FileContents]


@cache
def installed() -> tuple[dict[str, FileFormat], dict[str, str]]:
    """The formats by name, and for each that cannot be loaded, why not."""
    formats, broken = {}, {}
    for entry in metadata.entry_points(group=GROUP):
        try:
            formats[entry.name.lower()] = _checked(entry.load())
        except Exception as error:  # one broken package must not stop all reading
            broken[entry.name.lower()] = f'the format "{entry.name}" cannot be loaded ({error})'
    return formats, broken


def read_contents(file_format: FileFormat, path: Path) -> Contents:
    """List the columns of a file with another package's reader.

    Args:
        file_format: That package's format.
        path: The file.

    Returns:
        Its signals as columns.
    """
    held = file_format.read(path)
    start = held.start.timestamp() if held.start else None
    columns = [_column(signal) for signal in held.signals]
    return Contents(nullcontext, columns, start, warnings=list(held.warnings))


def _checked(loaded: object) -> FileFormat:
    if not isinstance(loaded, FileFormat):
        raise TypeError("it is no FileFormat")
    if re.match(loaded.signature, b""):
        raise ValueError("its signature fits every file")
    return loaded


def _column(signal: Signal) -> Column:
    first = np.asarray(signal.values[:1])
    if first.shape != (1,) or first.dtype.kind not in "biuf":
        raise ValueError(f'"{signal.name}" is no series of real numbers')
    if signal.rate_hz is not None and not 0 < signal.rate_hz < np.inf:
        raise ValueError(f'"{signal.name}" has a rate of {signal.rate_hz} Hz')
    rate = None if signal.rate_hz is None else float(signal.rate_hz)
    read = partial(_slices, signal.values)
    return Column(signal.name, signal.unit, len(signal.values), read, rate_hz=rate)


def _slices(values: Any, file: None, rows: int) -> Pieces:
    for first in range(0, len(values), rows):
        yield np.ma.filled(np.ma.array(values[first : first + rows], float, copy=True), np.nan)

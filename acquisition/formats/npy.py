"""NumPy's NPY and NPZ files. Their arrays are named and timed as a MAT file's variables are.

NumPy parses the headers, and we read the samples, because `numpy.load` 2.4 ignores `mmap_mode` for
NPZ and loads arrays whole: 284 MB against our 71 MB on a 256 MB file. We pay with a temporary copy,
which took ten times as long.
"""

import io
import math
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any
from zipfile import ZipFile

import numpy as np
from numpy.lib.format import read_array_header_1_0, read_array_header_2_0, read_magic

from rigbench.acquisition.formats.contents import Contents, Pieces, SampleReader, reader_for
from rigbench.acquisition.formats.limits import check_channels
from rigbench.acquisition.formats.matlab.variables import Node, NumericVariable, collect
from rigbench.acquisition.formats.strided import BinaryFile, Extent, Slot, matrix_series
from rigbench.acquisition.formats.time_axis.epochs import Moment
from rigbench.acquisition.formats.unpacking import ZIP, check_members, unzipped, write_pieces

_MAX_HEADER = 1 << 18
_SECOND = np.timedelta64(1, "s")


def read_contents(path: Path) -> Contents:
    """List the channels of an NPY or NPZ file.

    Args:
        path: The file.

    Returns:
        Its columns, whose samples are read on demand.
    """
    contents, size = Contents.of_file(path), path.stat().st_size
    with path.open("rb") as file:
        if not file.read(4).startswith(ZIP):
            arrays = _Arrays(file, contents)
            array = arrays.node("data", 0, size)
            return arrays.collected(array if isinstance(array, dict) else {"data": array})
    stream = contents.use_temporary_file()
    arrays, variables = _Arrays(stream, contents), {}
    with ZipFile(path) as archive:
        check_channels(len(archive.infolist()))
        check_members(archive.infolist(), size)
        for member in archive.infolist():
            name, start = member.filename.removesuffix(".npy"), stream.seek(0, 2)
            if name in variables:
                raise ValueError(f'two arrays are called "{name}"')
            write_pieces(unzipped(archive, member), stream)
            variables[name] = arrays.node(name, start, stream.tell())
    return arrays.collected(variables)


class _Arrays:
    """Finds where the numbers of the arrays in a stream lie. Objects are never unpickled."""

    def __init__(self, stream: IO[bytes], contents: Contents) -> None:
        self._stream, self._contents = stream, contents
        self._series = 0
        self._times: dict[object, Moment | None] = {}
        """For each `read` that gives seconds, the date from which they count, if any."""

    def node(self, name: str, start: int, end: int) -> Node:
        """One stored array as a variable.

        Args:
            name: Its name, for warnings.
            start: The position of its header, in bytes.
            end: The position after its last byte.
        """
        shape, by_columns, dtype = self._header(start)
        start, count = self._stream.tell(), math.prod(shape)
        sides = [side for side in shape if side > 1]
        if count == 1 and dtype.kind == "U" and 0 < dtype.itemsize <= min(end - start, 400):
            encoding = "utf-32-be" if dtype.str[0] == ">" else "utf-32-le"
            return self._stream.read(dtype.itemsize).decode(encoding, "replace").rstrip("\0")
        if not count or not dtype.itemsize or dtype.kind in "SU":
            return None
        if dtype.hasobject or len(sides) > (1 if dtype.names else 2):
            return self._leave_out(name)
        if (present := min(count, (end - start) // dtype.itemsize)) < count:
            cause = f'The file is cut short: "{name}" holds {present} of its {count} values'
            self._contents.warnings.append(f"{cause}. Nothing was filled in.")
        if (stray := end - start - count * dtype.itemsize) > 0:
            self._contents.warnings.append(f'{stray} bytes follow "{name}", and were not read.')
        if dtype.names:
            return {key: self._field(key, dtype, start, present) for key in dtype.names}
        rows, columns = [*sides, 1, 1][:2]
        self._count(min(rows, columns))
        run = rows if by_columns else columns
        interleaved = by_columns == (rows < columns)
        extents = matrix_series(dtype.str, start, present, run, interleaved=interleaved)
        return self._numbers(name, dtype, extents, max(rows, columns))

    def collected(self, variables: dict[str, Node]) -> Contents:
        """The file's contents, with dates and durations in seconds.

        Args:
            variables: What `node` gave, by name.
        """
        columns = collect(variables, self._contents).columns
        for index, column in enumerate(columns):
            if column.read in self._times:
                columns[index] = replace(column, unit="s", since=self._times[column.read])
        return self._contents

    def _header(self, start: int) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
        self._stream.seek(start)
        head = io.BytesIO(self._stream.read(_MAX_HEADER))
        version = read_magic(head)[0]
        read = read_array_header_1_0 if version == 1 else read_array_header_2_0
        with warnings.catch_warnings(action="ignore"):  # of spellings that are out of date
            shape, by_columns, dtype = read(head, max_header_size=_MAX_HEADER)
        if min(shape, default=0) < 0:
            raise ValueError("an array has a negative size")
        if version > 2 and dtype.names:  # it differs from version 2 only in being UTF-8
            dtype.names = tuple(name.encode("latin-1").decode() for name in dtype.names)
        self._stream.seek(start + head.tell())
        return shape, by_columns, dtype

    def _field(self, name: str, record: np.dtype[Any], start: int, count: int) -> Node:
        """One field of an array of records. It may hold several numbers in each."""
        dtype, step = record[name].base, record.itemsize
        if dtype.kind in "SU" or not dtype.itemsize:
            return None
        lanes, offset = math.prod(record[name].shape), dict(record.fields or ())[name][1]
        self._count(lanes)
        slots = (Slot(dtype, count, 0, step, offset + n * dtype.itemsize) for n in range(lanes))
        extents = [Extent(slot, start, count * step) for slot in slots]
        return self._numbers(name, dtype, extents, count)

    def _numbers(self, name: str, dtype: np.dtype[Any], extents: list[Extent], length: int) -> Node:
        if dtype.kind not in "biufmM" or dtype.itemsize > 8:
            return self._leave_out(name)
        first = next(BinaryFile(self._stream).samples(extents, 1 << 10), None)
        if first is None:
            return None
        reads = [reader_for([extent]) for extent in extents]
        if dtype.kind not in "mM":
            is_scalar = length == len(reads) == 1
            return float(first[0]) if is_scalar else NumericVariable(length, list(reads))
        if length == 1 or not len(known := first[~np.isnat(first)]):
            return None
        zero, since = 0 * _SECOND, None
        if dtype.kind == "M":
            zero = known[0]
            since = Moment(float((zero - np.datetime64(0, "s")) / _SECOND), zoned=False)
        reads = [partial(_seconds, read, zero) for read in reads]
        self._times |= dict.fromkeys(reads, since)
        return NumericVariable(length, list(reads))

    def _count(self, series: int) -> None:
        self._series += series
        check_channels(self._series)

    def _leave_out(self, name: str) -> Node:
        cause = f'"{name}" was not read, since it is no vector or matrix of plain real numbers'
        self._contents.warnings.append(f"{cause}.")
        return None


def _seconds(read: SampleReader, zero: Any, file: BinaryFile, rows: int) -> Pieces:
    return ((piece - zero) / _SECOND for piece in read(file, rows))

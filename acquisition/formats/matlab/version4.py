"""MAT version 4: plain matrices one after another, each behind five integers and its name.

Written by hand because `scipy.io.loadmat` 1.17 refuses a file that was cut short, and loads
variables whole: 340 MB against our 71 MB on a 256 MB file, though in half the time.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rigbench.acquisition.formats.contents import Contents, reader_for
from rigbench.acquisition.formats.limits import check_channels
from rigbench.acquisition.formats.matlab.variables import Node, NumericVariable, collect
from rigbench.acquisition.formats.strided import BinaryFile, HeaderReader, matrix_series, opened

_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_NAME = re.compile(rb"([ -~]+)\0+")
_MAX_NAME = 1 << 10


@dataclass(frozen=True)
class StoredMatrix:
    """A matrix that is stored column by column.

    Attributes:
        dtype: The type of its values.
        rows: The number of rows declared.
        columns: The number of columns declared.
        start: The position of its first value, in bytes.
        present: How many of its values the file holds.
        real: False if it is text, sparse or complex.
    """

    dtype: np.dtype[Any]
    rows: int
    columns: int
    start: int
    present: int
    real: bool


def read_contents(path: Path) -> Contents:
    """List the channels of a MAT 4 file.

    Args:
        path: The file.

    Returns:
        Its columns, whose samples are read on demand.
    """
    contents = Contents.of_file(path)
    matrices, stray = list_matrices(path)
    if cut := [name for name, each in matrices.items() if each.present < each.rows * each.columns]:
        contents.warnings.append(f'The file is cut short in "{cut[0]}". Whole samples were kept.')
    if stray:
        contents.warnings.append(f"The last {stray} bytes cannot be read.")
    check_channels(sum(min(each.rows, each.columns) for each in matrices.values() if each.real))
    with opened(path) as file:
        return collect({name: _node(matrix, file) for name, matrix in matrices.items()}, contents)


def list_matrices(path: Path) -> tuple[dict[str, StoredMatrix], int]:
    """Read the headers of all matrices.

    Args:
        path: A MAT 4 file.

    Returns:
        The matrices by name, and the number of unreadable bytes after the last.
    """
    matrices: dict[str, StoredMatrix] = {}
    with path.open("rb") as stream:
        header = HeaderReader(stream, path.stat().st_size)
        header.order = "<" if header.one("I") < 1000 else ">"
        stream.seek(0)
        while (start := stream.tell()) < header.end:
            try:
                name, matrix = _matrix(header)
            except (EOFError, ValueError):
                if not matrices:
                    raise
                break
            matrices[name] = matrix
            check_channels(len(matrices))
    return matrices, header.end - start


def _matrix(header: HeaderReader) -> tuple[str, StoredMatrix]:
    """The decimal digits of its code are the byte order, zero, the number type and the kind."""
    code, rows, columns, imaginary, name_size = header.fields("5I")
    number_type, kind = divmod(code - 1000 * (header.order == ">"), 10)
    if not 0 <= number_type < len(_TYPES) or kind > 2 or imaginary > 1 or name_size > _MAX_NAME:
        raise ValueError("a matrix has no valid header")
    if not (name := _NAME.fullmatch(header.take(name_size))):
        raise ValueError("a matrix has no name")
    dtype, start = np.dtype(header.order + _TYPES[number_type]), header.stream.tell()
    present = min(rows * columns, (header.end - start) // dtype.itemsize)
    size = rows * columns * dtype.itemsize * (1 + imaginary)
    header.stream.seek(min(start + size, header.end))
    real = not (kind or imaginary)
    return name[1].decode(), StoredMatrix(dtype, rows, columns, start, present, real)


def _node(matrix: StoredMatrix, file: BinaryFile) -> Node:
    if not (matrix.real and matrix.present):
        return None
    rows, columns, code = matrix.rows, matrix.columns, matrix.dtype.str
    extents = matrix_series(code, matrix.start, matrix.present, rows, interleaved=rows < columns)
    if rows == columns == 1:
        return float(next(file.samples(extents, 1))[0])
    return NumericVariable(max(rows, columns), [reader_for([extent]) for extent in extents])

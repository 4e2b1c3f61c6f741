"""MAT versions 5 to 7, after MathWorks' "MAT-File Format".

Written by hand because `scipy.io.loadmat` 1.17 refuses a file that was cut short, and loads
variables whole: 308 MB against our 72 MB on a 256 MB file, at about the same speed.
"""

import math
import struct
import zlib
from pathlib import Path
from typing import IO

import numpy as np

from rigbench.acquisition.formats.contents import Contents, reader_for
from rigbench.acquisition.formats.limits import check_channels, check_unpacked
from rigbench.acquisition.formats.matlab.variables import MAX_DEPTH, Node, NumericVariable, collect
from rigbench.acquisition.formats.strided import HeaderReader, as_text, matrix_series

_HEADER = 128
_ARRAY, _COMPRESSED = 14, 15
_CELL, _STRUCT, _TEXT, _NUMERIC, _OPAQUE, _COMPLEX = 1, 2, 4, range(6, 16), 17, 0x800
_TYPES = {
    1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8",
    16: "u1", 17: "u2", 18: "u4",
}  # fmt: skip
_MAX_ITEMS = 100_000


def read_contents(path: Path) -> Contents:
    """List the channels of a MAT 5 to 7 file.

    Args:
        path: The file.

    Returns:
        Its columns, whose samples are read on demand.
    """
    contents = Contents.of_file(path)
    with path.open("rb") as file:
        order = "<" if file.read(_HEADER).endswith(b"IM") else ">"
        stream: IO[bytes] = file
        if _is_compressed(file, order):
            # Compressed data can only be read from its start, so it is unpacked once.
            stream = contents.use_temporary_file()
            _unpack(file, stream, order, contents)
        size = stream.seek(0, 2)
        stream.seek(_HEADER)
        parser = _ElementParser(stream, size, order)
        variables: dict[str, Node] = {}
        while (start := stream.tell()) < size:
            try:
                name, node = parser.array(0)
                variables |= {name: node} if name else {}
            except (EOFError, ValueError, LookupError) as error:
                if not variables:
                    raise
                contents.warnings.append(f"The last {size - start} bytes cannot be read ({error}).")
                break
    if parser.cut:
        contents.warnings.append("The file is cut short. Whole samples were kept.")
    return collect(variables, contents)


def _is_compressed(file: IO[bytes], order: str) -> bool:
    while len(tag := file.read(8)) == 8:
        kind, size = struct.unpack(order + "II", tag)
        if kind != _ARRAY:
            return bool(kind == _COMPRESSED)
        file.seek(size, 1)
    return False


def _unpack(file: IO[bytes], plain: IO[bytes], order: str, contents: Contents) -> None:
    """Copy the file with its variables unpacked, up to the first that fails its checksum."""
    packed = file.seek(0, 2)
    file.seek(0)
    plain.write(file.read(_HEADER))
    while tag := file.read(8):
        (kind, size), start = struct.unpack(order + "II", tag.ljust(8, b"\xff")), plain.tell()
        inflater = zlib.decompressobj()
        plain.write(b"" if kind == _COMPRESSED else tag)
        try:
            while size and (piece := file.read(min(size, 1 << 14))):
                size -= len(piece)
                plain.write(inflater.decompress(piece) if kind == _COMPRESSED else piece)
                check_unpacked(plain.tell(), packed)
                if plain.tell() - start > 1 << 32:
                    raise zlib.error("a variable is over 4 GiB")
            if kind == _COMPRESSED and not inflater.eof:
                raise zlib.error("it is cut short")
        except zlib.error as error:
            if start == _HEADER:
                raise ValueError(f"its first variable cannot be unpacked: {error}") from None
            plain.truncate(start)
            cause = f"A variable cannot be unpacked ({error})"
            contents.warnings.append(f"{cause}. Those before it were kept.")
            return


class _ElementParser(HeaderReader):
    """Reads elements, each a type, a size and data. `cut` is set if one runs past the end."""

    cut = False
    _items = 0

    def array(self, depth: int) -> tuple[str, Node]:
        """Read the array element at the stream's position.

        Args:
            depth: How many cells or structs it lies in.

        Returns:
            Its name and its value.
        """
        kind, size = self.fields("II")
        end = self.stream.tell() + size
        self._items += 1
        if kind != _ARRAY or depth > MAX_DEPTH:
            raise ValueError("a variable is no array, or is nested too deeply")
        self.cut |= end > self.end
        name, node = self._content(depth) if size else ("", "")
        if self.stream.tell() > end:
            raise ValueError("a variable is larger than it declares")
        self.stream.seek(end)
        return name, node

    def _content(self, depth: int) -> tuple[str, Node]:
        flags = int(self._small()[0])
        kind = flags & 0xFF
        shape = [] if kind == _OPAQUE else [int(side) for side in self._small()]
        name, count = as_text(self._small().tobytes()), math.prod(shape)
        if min(shape, default=0) < 0:
            raise ValueError("a variable has a negative size")
        if count == 0:
            return name, ""
        if kind in _NUMERIC and not flags & _COMPLEX:
            return name, self._matrix([side for side in shape if side > 1])
        if kind == _TEXT and shape[0] == 1 and count < _MAX_ITEMS:
            letters = self._small()
            wide = "".join(map(chr, letters.tolist())) if letters.itemsize > 1 else None
            return name, as_text(wide.encode(errors="replace") if wide else letters.tobytes())
        if kind == _CELL and self._items + count < _MAX_ITEMS:
            return name, [self.array(depth + 1)[1] for _ in range(count)]
        if kind == _STRUCT and self._items + count < _MAX_ITEMS:
            width, text = int(self._small()[0]), self._small().tobytes()
            keys = [as_text(text[at : at + width]) for at in range(0, len(text), max(width, 1))]
            structs = [{key: self.array(depth + 1)[1] for key in keys} for _ in range(count)]
            return name, structs[0] if count == 1 else list(structs)
        return name, None

    def _tag(self) -> tuple[np.dtype, int, int]:
        """An element's type, its size, and where the next one starts. Tiny ones share their tag."""
        size, kind = divmod(self.one("I"), 1 << 16)
        padded = 4
        if not size:
            size = self.one("I")
            padded = size + -size % 8
        return np.dtype(self.order + _TYPES[kind]), size, self.stream.tell() + padded

    def _small(self) -> np.ndarray:
        dtype, size, following = self._tag()
        values = np.frombuffer(self.take(size), dtype)
        self.stream.seek(following)
        return values

    def _matrix(self, sides: list[int]) -> Node:
        """Stored column by column, in the smallest type that holds the values."""
        if not sides:
            return float(self._small()[0])
        dtype, size, _ = self._tag()
        if size != math.prod(sides) * dtype.itemsize:
            raise ValueError("a variable's size does not fit its dimensions")
        if len(sides) > 2:
            return None
        start, (rows, columns) = self.stream.tell(), [*sides, 1][:2]
        present = min(size, self.end - start) // dtype.itemsize
        check_channels(min(rows, columns))
        extents = matrix_series(dtype.str, start, present, rows, interleaved=rows < columns)
        return NumericVariable(max(rows, columns), [reader_for([extent]) for extent in extents])

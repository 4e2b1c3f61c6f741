"""Reading a channel's samples out of a binary file, wherever they lie, in bounded memory."""

import struct
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rigbench.core.encoding import decode
from rigbench.core.errors import InputError

_SMALL_CHUNK = 1 << 18
_SPAN = 1 << 22
_KEPT = 1 << 25
_SEEK = threading.Lock()


class Slot(NamedTuple):
    """A channel's place in one chunk of a file.

    Attributes:
        dtype: The type of a sample.
        count: The number of rows, each with one sample.
        offset: Bytes from the chunk's start to the first row.
        step: The size of a row in bytes. Without interleaving, a row is just the sample.
        lane: Bytes from a row's start to the sample.
    """

    dtype: np.dtype[Any]
    count: int  # type: ignore[assignment]
    offset: int
    step: int
    lane: int = 0


class Extent(NamedTuple):
    """A channel's samples in equal chunks at even distances.

    Attributes:
        slot: Its place in each chunk.
        position: The first chunk's position in the file, in bytes.
        size: The size of a chunk in bytes.
        stride: Bytes from one chunk's start to the next.
        chunks: The number of chunks.
    """

    slot: Slot
    position: int
    size: int
    stride: int = 0
    chunks: int = 1


def vector(dtype: str, position: int, count: int, lanes: int = 1, lane: int = 0) -> Extent:
    """Where a series lies that is stored in one piece, alone or interleaved with others.

    Args:
        dtype: The NumPy type of a sample.
        position: The first row's position in the file, in bytes.
        count: The number of samples.
        lanes: The number of interleaved series.
        lane: Which of them, counted from 0.
    """
    item = np.dtype(dtype)
    step = lanes * item.itemsize
    return Extent(Slot(item, count, 0, step, lane * item.itemsize), position, count * step)


def matrix_series(
    code: str, start: int, present: int, run: int, *, interleaved: bool
) -> list[Extent]:
    """Where each series of a matrix of plain numbers lies.

    Args:
        code: The NumPy type of a value.
        start: The first value's position in the file, in bytes.
        present: How many of the matrix's values the file holds.
        run: The number of series if they are interleaved, or else the length of one.
        interleaved: Whether one value of each series is stored in turn.

    Returns:
        An extent for each series.
    """
    if interleaved:
        return [vector(code, start, present // run, run, lane) for lane in range(run)]
    size = vector(code, start, 1).size
    firsts = range(0, present, run)
    return [vector(code, start + first * size, min(present - first, run)) for first in firsts]


class BinaryFile:
    """An open file. It caches the spans last read, which interleaved channels share.

    Args:
        stream: The file.
        shared: Whether other passes use the same stream, so that seeking needs a common lock.
    """

    def __init__(self, stream: IO[bytes], shared: bool = False) -> None:
        self._stream = stream
        self._lock = _SEEK if shared else threading.Lock()
        self._spans: dict[tuple[int, int], NDArray[np.uint8]] = {}
        self._kept = 0

    def read(self, position: int, size: int) -> NDArray[np.uint8]:
        """Read a span of bytes.

        Args:
            position: Where it begins, in bytes.
            size: Its size in bytes.
        """
        span = np.empty(size, np.uint8)
        with self._lock:
            self._stream.seek(position)
            if self._stream.readinto(span) != size:  # type: ignore[attr-defined]
                raise InputError("the file shrank while it was read", cure="try again")
        return span

    def _shared(self, position: int, size: int) -> NDArray[np.uint8]:
        if (position, size) not in self._spans:
            while self._kept > _KEPT:
                self._kept -= len(self._spans.pop(next(iter(self._spans))))
            self._spans[position, size] = self.read(position, size)
            self._kept += size
        return self._spans[position, size]

    def samples(self, extents: Iterable[Extent], rows: int) -> Iterator[NDArray[Any]]:
        """Yield a channel's samples in their stored type.

        Args:
            extents: Where they lie.
            rows: About the most samples to yield at once.
        """
        for slot, position, size, stride, chunks in extents:
            dtype, count, offset, step, lane = slot
            if chunks > 1 and count > 0 and stride <= _SMALL_CHUNK:
                together = max(min(rows // count, _SPAN // stride), 1)
                for first in range(0, chunks, together):
                    taken = min(together, chunks - first)
                    span = self._shared(position + first * stride, (taken - 1) * stride + size)
                    view = np.ndarray((taken, count), dtype, span, offset + lane, (stride, step))
                    yield view.flatten()
                continue
            alone = step == dtype.itemsize
            together = rows if alone else max(min(rows, 2 * _SPAN // step), 1)
            read = self.read if alone else self._shared
            for chunk in range(chunks):
                start = position + chunk * stride + offset
                for first in range(0, count, together):
                    taken = min(together, count - first)
                    span = read(start + first * step, taken * step)
                    yield np.ascontiguousarray(np.ndarray(taken, dtype, span, lane, (step,)))


@contextmanager
def opened(path: Path) -> Iterator[BinaryFile]:
    """Open a file for one pass over its samples.

    Args:
        path: The file.
    """
    with path.open("rb") as stream:
        yield BinaryFile(stream)


class HeaderReader:
    """Takes fields one by one from a stream, trusting none of the sizes that they declare.

    Args:
        stream: The file, at the first field.
        end: The position in bytes beyond which nothing is read.
        order: The byte order, "<" or ">".
    """

    def __init__(self, stream: IO[bytes], end: int, order: str = "<") -> None:
        self.stream, self.end, self.order = stream, end, order

    def take(self, size: int) -> bytes:
        """The next bytes. Raises EOFError if they pass the end, or exceed 32 MiB.

        Args:
            size: How many.
        """
        if not 0 <= size <= min(self.end - self.stream.tell(), _KEPT):
            raise EOFError(f"a field of {size} bytes does not fit")
        return self.stream.read(size)

    def fields(self, codes: str) -> tuple[Any, ...]:
        """The next numbers.

        Args:
            codes: Their `struct` codes.
        """
        return struct.unpack(self.order + codes, self.take(struct.calcsize(self.order + codes)))

    def one(self, code: str) -> Any:
        """The next number.

        Args:
            code: Its `struct` code.
        """
        return self.fields(code)[0]

    def text(self, length_code: str) -> str:
        """The next string, which follows its length.

        Args:
            length_code: The `struct` code of that length.
        """
        return as_text(self.take(self.one(length_code)))


def as_text(raw: bytes) -> str:
    """Decode a name or unit from a file that does not state its encoding. UTF-8 is tried first.

    Args:
        raw: The bytes, of which those before the first zero count.
    """
    raw = raw.split(b"\0")[0]
    try:
        return raw.decode().strip()
    except UnicodeDecodeError:
        return decode(raw).strip()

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
    """A channel's place in a chunk: `count` rows of `step` bytes from `offset` on.

    The sample lies `lane` bytes into its row. Without interleaving, a row is just the sample.
    """

    dtype: np.dtype[Any]
    count: int  # type: ignore[assignment]
    offset: int
    step: int
    lane: int = 0


class Extent(NamedTuple):
    """`chunks` like chunks of `size` bytes, `stride` bytes apart, from `position` in the file."""

    slot: Slot
    position: int
    size: int
    stride: int = 0
    chunks: int = 1


def vector(dtype: str, position: int, count: int, lanes: int = 1, lane: int = 0) -> Extent:
    """`count` samples in a row, or in column `lane` of rows that hold `lanes` samples each."""
    item = np.dtype(dtype)
    step = lanes * item.itemsize
    return Extent(Slot(item, count, 0, step, lane * item.itemsize), position, count * step)


def matrix_series(
    code: str, start: int, present: int, run: int, *, interleaved: bool
) -> list[Extent]:
    """Where each series lies, in a matrix of which `there` values are in the file from `start` on.

    The values come in runs of `run`: one of each series if they are `interleaved`, and else a
    whole series. `code` is their NumPy type.
    """
    if interleaved:
        return [vector(code, start, present // run, run, lane) for lane in range(run)]
    size = vector(code, start, 1).size
    firsts = range(0, present, run)
    return [vector(code, start + first * size, min(present - first, run)) for first in firsts]


class BinaryFile:
    """An open file. It keeps the latest spans, which the other channels in them will ask for."""

    def __init__(self, stream: IO[bytes], shared: bool = False) -> None:
        self._stream = stream
        self._lock = _SEEK if shared else threading.Lock()
        self._spans: dict[tuple[int, int], NDArray[np.uint8]] = {}
        self._kept = 0

    def read(self, position: int, size: int) -> NDArray[np.uint8]:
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
        """The samples as they are stored, in pieces of about `rows` or fewer."""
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
    """The file, for one pass."""
    with path.open("rb") as stream:
        yield BinaryFile(stream)


class HeaderReader:
    """Takes fields one by one from a stream, trusting none of the sizes that they declare."""

    def __init__(self, stream: IO[bytes], end: int, order: str = "<") -> None:
        self.stream, self.end, self.order = stream, end, order

    def take(self, size: int) -> bytes:
        if not 0 <= size <= min(self.end - self.stream.tell(), _KEPT):
            raise EOFError(f"a field of {size} bytes does not fit")
        return self.stream.read(size)

    def fields(self, codes: str) -> tuple[Any, ...]:
        """Numbers, by their `struct` codes."""
        return struct.unpack(self.order + codes, self.take(struct.calcsize(self.order + codes)))

    def one(self, code: str) -> Any:
        return self.fields(code)[0]

    def text(self, length_code: str) -> str:
        """A string that follows its length."""
        return as_text(self.take(self.one(length_code)))


def as_text(raw: bytes) -> str:
    """A name or unit from a file that does not say how it is encoded."""
    raw = raw.split(b"\0")[0]
    try:
        return raw.decode().strip()
    except UnicodeDecodeError:
        return decode(raw).strip()

"""HBM catman's binary format: a header for each channel, then the channels one after another.

Written by hand because apread 1.1.3 stops to ask on the console which channel is the time (the
sample `temperatures.bin`), and loads the whole file: 326 MB against our 74 MB on a 256 MB file, at
the same speed.
"""

import struct
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rigbench.acquisition.formats.contents import Column, Contents, SampleReader, reader_for
from rigbench.acquisition.formats.limits import check_channels
from rigbench.acquisition.formats.missing_codes import CATMAN_OVER_RANGE
from rigbench.acquisition.formats.strided import BinaryFile, HeaderReader, vector
from rigbench.acquisition.formats.timing import DAY, rate_from_step

_TYPES = ("<f8", "<f4", "<u2")
_WITH_SENSORS = 5012
_DAYS_TO_1970 = 25_569


@dataclass(frozen=True)
class _Entry:
    """The header of one channel.

    Attributes:
        name: The channel's name.
        unit: Its unit, as written.
        length: The number of samples declared.
        dtype: The NumPy type of a sample; None for text.
        width: The size of a sample in bytes.
        start: When recording began, in days since 30 December 1899.
        step: The time step in seconds; 0 if none is stated.
    """

    name: str
    unit: str
    length: int
    dtype: str | None
    width: int
    start: float
    step: float


def read_contents(path: Path) -> Contents:
    """List the channels of a catman binary file.

    Args:
        path: The file.

    Returns:
        Its columns, whose samples are read on demand.
    """
    size, contents = path.stat().st_size, Contents.of_file(path, CATMAN_OVER_RANGE)
    with path.open("rb") as stream:
        position, entries = _file_header(HeaderReader(stream, size))
        steps = {entry.length: entry.step for entry in reversed(entries) if entry.step}
        whole, groups = 0, set()
        for entry in entries:
            samples = _Samples(entry, BinaryFile(stream), position, size)
            whole, position = whole + samples.count, samples.end
            if entry.dtype is None or not samples.count:
                contents.left_out += [entry.name] if entry.dtype is None else []
                continue
            step = entry.step or steps.get(entry.length, 0.0)  # a computed channel may state none
            rate = rate_from_step(step, 7) if step else None
            group = f"{rate:.6g} Hz" if rate else f"{entry.length} samples"
            is_time = entry.unit == "s" and group not in groups  # it leads the channels of its rate
            groups.add(group)
            if not is_time or samples.differs_from_step(step):
                read = samples.read(0, samples.count)
                column = Column(entry.name, entry.unit, entry.length, read, group, rate)
                contents.columns.append(replace(column, is_time=is_time))
    contents.warn_if_cut_short(whole, sum(entry.length for entry in entries))
    if entries:
        contents.start = (entries[0].start - _DAYS_TO_1970) * DAY
    return contents


def _file_header(header: HeaderReader) -> tuple[int, list[_Entry]]:
    """Where the data starts, and the channels that have any."""
    version, position = header.fields("hI")
    for _ in range(33):  # the comment, and reserved strings
        header.text("h")
    count, _ = header.fields("hi")
    check_channels(count)
    header.take(4 * count + 4)  # the headers' positions, and a reduction factor
    entries = [entry for _ in range(count) if (entry := _entry(header, version)).length]
    if position < header.stream.tell():
        raise ValueError("the data starts inside the header")
    return position, entries


def _entry(header: HeaderReader, version: int) -> _Entry:
    _, length = header.fields("hi")
    name, unit, _ = header.text("h"), header.text("h"), header.text("h")
    kind, width, _, extended_size = header.fields("hhdi")
    extended = header.take(extended_size).ljust(141, b"\0")
    start, milliseconds = struct.unpack_from("<2d", extended)
    header.take(8 * header.fields("BBB")[2] + 2)  # the user's scale, and the thermocouple type
    header.text("h")  # the formula
    if version >= _WITH_SENSORS:
        header.take(header.one("i"))
    dtype = _TYPES[extended[140]] if kind == 0 else None
    width = np.dtype(dtype).itemsize if dtype else width
    if length < 0 or width <= 0:
        raise ValueError(f'"{name}" declares {length} samples of {width} bytes')
    step = milliseconds / 1000 if 1e-9 < milliseconds < 1e12 else 0.0
    return _Entry(name, unit, length, dtype, width, start, step)


class _Samples:
    """A channel's data from `position` on, of which `count` samples lie within the file's size."""

    def __init__(self, entry: _Entry, file: BinaryFile, position: int, size: int) -> None:
        self._scale, self._offset = 1.0, 0.0
        if entry.dtype == "<u2":  # 0 to 32767 span a range that comes first
            if position + 16 <= size:
                self._offset, top = file.read(position, 16).view("<f8").tolist()
                self._scale = (top - self._offset) / 32767
            position += 16
        self._entry, self._file, self._position = entry, file, position
        self.count = min(max(size - position, 0) // entry.width, entry.length)
        self.end = position + entry.width * entry.length

    def read(self, first: int, count: int) -> SampleReader:
        """A reader for some of the samples.

        Args:
            first: The first one's index.
            count: How many.
        """
        extent = vector(str(self._entry.dtype), self._position + first * self._entry.width, count)
        return reader_for([extent], self._scale, self._offset)

    def differs_from_step(self, step: float) -> bool:
        """Whether this time channel is needed, because the header's step may not reproduce it.

        Times stored in 2 or 4 bytes are rounded, so evenly spaced ones are better computed from the
        step. The tolerances are our own rule.

        Args:
            step: The header's time step in seconds, or 0.
        """
        if not step or self._entry.width == 8:
            return True
        ends = (self.read(at, 1)(self._file, 1) for at in (0, self.count - 1))
        first, last = (float(next(pieces)[0]) for pieces in ends)
        resolution = max(abs(first), abs(last)) * 2.0 ** (-22 if self._entry.width == 4 else -14)
        even = abs(last - first - (self.count - 1) * step) <= step / 2 + resolution
        return not even or (abs(first) > step / 2 and resolution < step / 4)

"""Universal File Format: the time responses among its datasets 58 (text) and 58b (binary).

Written by hand because pyuff 2.5.8 gives no samples and no error for a dataset that was cut short,
and loads datasets whole. On a 256 MB binary file of eight datasets, read one at a time, it takes 4
s and 405 MB, against our 0.2 s and 71 MB. On 63 MB of text it takes 1.3 times as long as we do.
"""

import re
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np

from rigbench.acquisition.formats.contents import Column, Contents, Pieces, SampleReader, reader_for
from rigbench.acquisition.formats.limits import check_channels
from rigbench.acquisition.formats.strided import BinaryFile, Extent, Slot, as_text
from rigbench.acquisition.formats.timing import rate_from_step

_CLOSING = re.compile(rb"\n {0,4}-1 {0,80}\r?(\n|\Z)")
_NUMBER_START = re.compile(rb"(?<=\d)-")
_DIRECTIONS = ("", "X", "Y", "Z", "RX", "RY", "RZ")
_REAL = {2: "f4", 4: "f8"}
_GENERAL, _TIME_RESPONSE = 0, 1
_TIME_AXES = (0, 1, 17)
_LINE, _SEARCH = 1024, 1 << 16


def read_contents(path: Path) -> Contents:
    """List the channels of a UFF file.

    Args:
        path: The file.

    Returns:
        Its columns, whose samples are read on demand.
    """
    size, contents = path.stat().st_size, Contents.of_file(path)
    places: list[str] = []
    with path.open("rb") as stream:
        while line := stream.readline(_LINE):
            start = stream.tell() - len(line)
            try:
                if line.strip() == b"-1":
                    columns, place = _dataset(stream, size, contents)
                    contents.columns += columns
                    places += [place] * len(columns)
                    check_channels(len(contents.columns))
                elif line.strip(b" \t\r\n\x1a"):
                    raise ValueError("no dataset starts there")
            except (ValueError, LookupError) as error:
                if not contents.columns:
                    raise
                contents.warnings.append(f"The last {size - start} bytes cannot be read ({error}).")
                break
    counts = Counter(column.name for column in contents.columns)
    for index, (column, place) in enumerate(zip(contents.columns, places, strict=True)):
        if counts[column.name] > 1 or not column.name:
            contents.columns[index] = replace(column, name=f"{column.name} {place}".strip())
    return contents


def _dataset(stream: IO[bytes], size: int, contents: Contents) -> tuple[list[Column], str]:
    """The columns of the dataset that starts here, and its point and direction."""
    kind = stream.readline(_LINE).lower().split()
    binary = kind[0].endswith(b"b")
    lines = int(kind[3]) if binary else 11 if kind[0] == b"58" else 0
    records = [stream.readline(_LINE) for _ in range(min(lines, 100))]
    if records and not records[-1].endswith(b"\n"):
        raise ValueError("a dataset's header is cut short")
    start = stream.tell()
    stream.seek(min(start + max(int(kind[4]), 0), size) if binary else start - 1)
    end, closed = _closing(stream, binary)
    if kind[0] not in (b"58", b"58b"):
        return [], ""
    name, response = as_text(records[0]), records[5].decode("latin-1")
    name, direction = "" if name == "NONE" else name, int(response[51:55])
    place = f"{int(response[41:51])}{'+-'[direction < 0] * bool(direction)}"
    place += _DIRECTIONS[abs(direction)]
    ordinate, length, even = map(int, records[6].split()[:3])
    function, axis = int(response[:5]), int(records[7][:10])
    is_history = function == _TIME_RESPONSE or (function == _GENERAL and axis in _TIME_AXES)
    if ordinate not in _REAL or not is_history:
        contents.left_out.append(name or place)
        return [], ""
    time_unit, unit = (as_text(record[47:67]) for record in records[7:9])
    unit = "" if unit == "NONE" else unit
    if binary:
        reads = _binary(kind, start, min(int(kind[4]), size - start), _REAL[ordinate], length, even)
    else:
        lanes, span = 1 if even else 2, range(start, end)
        reads = [partial(_numbers, span, closed, length, lanes, lane) for lane in range(lanes)]
    if not closed:
        contents.warn(f"The file is cut short in {name or place}. Whole samples were kept.")
    seconds = 1e-3 if time_unit == "ms" else 1.0
    if even:
        origin, step = (float(word.replace(b"D", b"E")) for word in records[6].split()[3:5])
        rate = rate_from_step(step * seconds, 6)
        return [Column(name, unit, length, reads[0], "", rate, origin * seconds, False)], place
    group = f"dataset at byte {start}"
    time = Column("time", "ms" if time_unit == "ms" else "s", length, reads[0], group, is_time=True)
    return [time, Column(name, unit, length, reads[1], group, is_time=False)], place


def _closing(stream: IO[bytes], binary: bool) -> tuple[int, bool]:
    """Move past the closing -1. Gives where the data ends, and whether the -1 was there."""
    start, text = stream.tell() - binary, b"\n" * binary
    while True:
        more = stream.read(_SEARCH)
        text += more
        if (match := _CLOSING.search(text)) and (match[1] or not more):
            if binary and text[: match.start()].strip():
                raise ValueError("a dataset's size is wrong")
            stream.seek(start + match.end())
            return start + match.start(), True
        if not more:
            return start + len(text), False
        start, text = start + max(len(text) - 100, 0), text[-100:]


def _binary(
    kind: list[bytes], start: int, size: int, code: str, length: int, even: int
) -> list[SampleReader]:
    """Uneven times come before each value, in single precision or in the value's own."""
    if kind[2] != b"2":
        raise ValueError("its numbers are not in IEEE 754 format")
    order = {b"1": "<", b"2": ">"}[kind[1]]
    value, step = np.dtype(order + code), int(kind[4]) // max(length, 1)
    lane = step - value.itemsize
    if lane not in ((0,) if even else (4, 8)):
        raise ValueError("a dataset's size does not fit its number of samples")
    count = min(size // step, length)
    slots = [Slot(value, count, 0, step, lane)]
    if not even:
        slots.insert(0, Slot(np.dtype(f"{order}f{lane}"), count, 0, step))
    return [reader_for([Extent(slot, start, count * step)]) for slot in slots]


def _numbers(
    span: range, closed: bool, length: int, lanes: int, lane: int, file: BinaryFile, rows: int
) -> Pieces:
    """Every `lanes`-th number in the bytes `span`. Fields may touch at a minus sign."""
    seen, rest, size = 0, b"", min(16 * rows, 1 << 20)
    for position in span[::size]:
        text = rest + file.read(position, min(size, span.stop - position)).tobytes()
        words = _NUMBER_START.sub(b" -", text.replace(b"D", b"E").replace(b"d", b"e")).split()
        open_ended = position + size < span.stop or not closed
        rest = words.pop() if words and open_ended and not text[-1:].isspace() else b""
        if len(rest) > _LINE:
            raise ValueError("a dataset holds something other than numbers")
        numbers = np.array(list(map(float, words)))
        if numbers[max(length * lanes - seen, 0) :].any():  # writers may pad a row with zeros
            raise ValueError(f"a dataset holds more than its {length} samples")
        yield numbers[: max(length * lanes - seen, 0)][(lane - seen) % lanes :: lanes]
        seen += len(numbers)
    if closed and seen < length * lanes:
        raise ValueError(f"a dataset holds {seen // lanes} of its {length} samples")

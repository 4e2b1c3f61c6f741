"""An imc file's channels: where their samples lie, their scales and their timing."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from rigbench.acquisition.formats.contents import UNFINISHED, Column, Contents, Pieces
from rigbench.acquisition.formats.imc.keys import Buffer, Component, Field, ImcHeader, Name, Packing
from rigbench.acquisition.formats.strided import BinaryFile, Extent, Slot
from rigbench.acquisition.formats.timing import rate_from_step, seconds_in
from rigbench.core.errors import InputError

_TYPES: dict[int, Any] = {
    1: "u1", 2: "i1", 3: "<u2", 4: "<i2", 5: "<u4", 6: "<i4", 7: "<f4", 8: "<f8", 11: "<u2",
    13: [("low", "<u4"), ("high", "<u2")],
}  # fmt: skip
_DIGITAL = 11
_EVEN, _PAIRS = 1, (2, 3)
_YEAR_1981 = 347_155_200
"""Devices write 1 January 1980 where they know no date."""
_EXPORT = "export it as MDF or text"


class _NotRead(Exception):
    """Why a field is left out."""


def read_contents(path: Path) -> Contents:
    """List the channels of an imc file.

    Args:
        path: The file.

    Returns:
        Its columns, whose samples are read on demand.
    """
    size = path.stat().st_size
    with path.open("rb") as stream:
        reader = _ImcReader(ImcHeader(stream, size), size, Contents.of_file(path))
    return reader.read()


class _ImcReader:
    """Fills `contents` from a file's header."""

    def __init__(self, header: ImcHeader, size: int, contents: Contents) -> None:
        self._header, self._size, self._contents = header, size, contents
        self._held = self._declared = 0
        dates = (self._date(part) for field in header.fields for part in field.components)
        contents.start = min(filter(None, dates), default=None)

    def read(self) -> Contents:
        contents, left_out = self._contents, dict[str, list[str]]()
        for number, field in enumerate(self._header.fields, 1):
            try:
                contents.columns += list(self._columns(field, number))
            except _NotRead as cause:
                names = [name.text for part in field.components for name in part.names]
                left_out.setdefault(str(cause), []).extend(names or [f"field {number}"])
        for why, names in left_out.items():
            more = f" (and {len(names) - 1} more like it)" * (len(names) > 1)
            warning = f'"{names[0]}" is left out{more}, since {why}'
            if not contents.columns:
                raise InputError(warning, cure=_EXPORT)
            contents.warnings.append(f"{warning}; to read it, {_EXPORT}")
        contents.warn_if_cut_short(self._held, self._declared)
        if not self._header.finished:
            contents.warnings.append(UNFINISHED)
        return contents

    def _columns(self, field: Field, number: int) -> Iterator[Column]:
        if field.kind != _EVEN and field.kind not in _PAIRS:
            raise _NotRead("it holds complex numbers")
        xs = [part for part in field.components if part.is_x]
        if len(xs) != (field.kind in _PAIRS):
            raise ValueError(f"field {number} has {len(xs)} components for x")
        names = [name for part in field.components for name in part.names]
        names = names or [Name(f"channel {number}")]
        group = self._header.groups.get(names[0].group, "")
        if xs:  # a time column times its whole group
            group = f"{group} {names[0].text}".strip()
            yield self._time(xs[0], group)
        for part in field.components:
            for name in [] if part.is_x else part.names or names[:1]:
                column = self._column(part, name, group)
                yield column if xs else self._timed(column, part)

    def _time(self, part: Component, group: str) -> Column:
        if (seconds := seconds_in(part.unit)) is None:
            raise _NotRead(f'its axis is in "{part.unit}", which is no time')
        column, origin = self._column(part, Name("time"), group), self._origin(part) / seconds

        def read(file: BinaryFile, rows: int) -> Pieces:
            return (piece + origin for piece in column.read(file, rows))

        return replace(column, read=read, is_time=True)

    def _timed(self, column: Column, part: Component) -> Column:
        step, unit, start = part.axis
        if not unit and step == 1:
            return column
        if (seconds := seconds_in(unit or "s")) is None:
            raise _NotRead(f'its axis is in "{unit}", which is no time')
        if not unit:
            cause = f"the step of {step:g} has no unit, and is read as seconds"
            self._contents.rate_warnings.append(f"{cause}; if not, give --rate")
        start = self._buffer(part).start if start is None else start
        origin = self._origin(part) + start * seconds
        return replace(column, rate_hz=rate_from_step(step * seconds), origin=origin)

    def _column(self, part: Component, name: Name, group: str) -> Column:
        packing, buffer = part.packing, self._buffer(part)
        assert packing is not None
        if packing.code not in _TYPES:
            raise _NotRead(f"its samples are of imc's type {packing.code}")
        if packing.code == _DIGITAL and name.bit > 16:
            raise ValueError(f'"{name.text}" is bit {name.bit} of 16')
        if buffer.block not in self._header.blocks:
            raise ValueError(f'the samples of "{name.text}" are missing')
        position, size = self._header.blocks[buffer.block]
        if buffer.offset + buffer.size > size or max(buffer.first, buffer.filled) > buffer.size:
            raise ValueError(f'the samples of "{name.text}" lie outside their block')
        whole = list(_extents(packing, buffer, position, position + size))
        held = list(_extents(packing, buffer, position, self._size))
        length = _length(held)
        self._held, self._declared = self._held + length, self._declared + _length(whole)
        if not part.scaled and (part.factor not in (0, 1) or part.offset):
            scale = f"a factor of {part.factor:g} and an offset of {part.offset:g}"
            cure = "if they apply, export the channel as MDF or text"
            cause = f'"{name.text}" has {scale}, which the file switches off'
            self._contents.warnings.append(f"{cause}; {cure}")
        read = partial(_samples, held, part, name.bit if packing.code == _DIGITAL else 0)
        return Column(name.text, part.unit or None, length, read, group)

    def _buffers(self, part: Component) -> set[Buffer]:
        return self._header.buffers.get(part.packing.buffer, set()) if part.packing else set()

    def _buffer(self, part: Component) -> Buffer:
        buffers = self._buffers(part)
        if part.unsupported or len(buffers) > 1:
            raise _NotRead(part.unsupported or "it is stored as separate events")
        if not buffers:
            raise ValueError("a channel has no buffer")
        return min(buffers)

    def _date(self, part: Component) -> float | None:
        """The trigger's date, in seconds since 1970."""
        delay = min((buffer.trigger_delay for buffer in self._buffers(part)), default=0.0)
        date = (part.trigger or 0.0) + delay
        return date if part.trigger and _YEAR_1981 < date < 1e10 else None

    def _origin(self, part: Component) -> float:
        """Seconds from the file's first trigger to this one."""
        date, first = self._date(part), self._contents.start
        return date - first if date and first else self._buffer(part).trigger_delay


def _extents(packing: Packing, buffer: Buffer, block: int, end: int) -> Iterator[Extent]:
    """A component's samples before byte `end`. A ring buffer goes on at its beginning."""
    dtype, begin = np.dtype(_TYPES[packing.code]), block + buffer.offset
    if packing.width != dtype.itemsize or not packing.run:
        raise ValueError(f"a sample of type {packing.code} cannot have {packing.width} bytes")
    tail = min(buffer.filled, buffer.size - buffer.first)
    if tail < buffer.filled and (packing.skip or packing.offset or tail % packing.width):
        raise _NotRead("it shares a ring buffer")
    for start, size in ((begin + buffer.first, tail), (begin, buffer.filled - tail)):
        yield from _runs(dtype, packing, start + packing.offset, min(start + size, end))
        if start + size > end:
            return


def _runs(dtype: np.dtype[Any], packing: Packing, start: int, end: int) -> Iterator[Extent]:
    width, size = packing.width, max(end - start, 0)
    run = packing.run if packing.skip else size // width + 1
    stride = run * width + packing.skip
    runs, rest = divmod(size, stride)
    if runs:
        yield Extent(Slot(dtype, run, 0, width), start, run * width, stride, runs)
    if count := min(rest // width, run):
        yield Extent(Slot(dtype, count, 0, width), start + runs * stride, count * width)


def _length(extents: list[Extent]) -> int:
    return sum(extent.slot.count * extent.chunks for extent in extents)


def _samples(
    extents: list[Extent], part: Component, bit: int, file: BinaryFile, rows: int
) -> Pieces:
    mask = part.packing.mask & 0xFFFF if part.packing else 0
    for piece in file.samples(extents, rows):
        if piece.dtype.names:
            piece = piece["low"] + (piece["high"].astype(np.int64) << 32)
        if bit:
            piece = (piece >> (bit - 1)) & 1
        elif mask and piece.dtype.kind in "iu":
            piece = piece.astype(np.int64) & ~mask
        values = piece.astype(np.float64)
        yield values * part.factor + part.offset if part.scaled else values

"""The index of a TDMS file: its objects, their properties, and where their samples lie.

It follows NI's "TDMS File Format Internal Structure". Like segments share one entry, so the index
stays small however long the file is.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import IO, Any, NamedTuple

from rigbench.acquisition.formats.strided import Extent, Slot
from rigbench.acquisition.formats.tdms.metadata import RawDataIndex, read_objects

_LEAD_IN = 28
_METADATA, _NEW_LIST, _INTERLEAVED, _BIG_ENDIAN = 2, 4, 32, 64
_TIMING = ("wf_increment", "wf_start_time", "wf_start_offset")
_MAX_METADATA = 1 << 28
_MAX_SCALE_CHANGES = 1000
UNIT_KEYS = ("unit_string", "NI_UnitDescription", "Unit", "unit")


@dataclass(slots=True, eq=False)
class _ChunkLayout:
    """The layout of one chunk.

    Attributes:
        slots: Each object's slots, by its path and scaler.
        size: The chunk's size in bytes.
        run: The latest run of such chunks.
    """

    slots: dict[str, dict[int | None, Slot]]
    size: int
    run: "_ChunkRun | None" = None


@dataclass(slots=True)
class _ChunkRun:
    """Chunks of one layout at even distances.

    Attributes:
        layout: Their layout.
        position: The first one's position in bytes.
        stride: Bytes from one's start to the next.
        chunks: How many there are.
        open: Whether it can still grow: none of its objects has had data elsewhere since.
    """

    layout: _ChunkLayout
    position: int
    stride: int
    chunks: int
    open: bool = True


class SegmentTiming(NamedTuple):
    """A channel's waveform properties from one sample on.

    Attributes:
        path: The channel's object path.
        first: That sample's index.
        step: `wf_increment`, in the waveform's time unit.
        start: `wf_start_time`, usually a `Timestamp`.
        offset: `wf_start_offset`, in the waveform's time unit.
    """

    path: str
    first: int
    step: float | None
    start: object
    offset: float | None


@dataclass
class TdmsObject:
    """The file, a group or a channel.

    Attributes:
        properties: The latest of each, but the timing of the first samples.
        shape: Its latest raw data index.
        runs: The chunks that hold its samples.
        lost: The number of samples that were declared but cut off.
        timing: The latest waveform properties.
        before_last_run: The number of samples in all runs but the last.
        earlier: The properties before each new scale or unit, by the sample count at the change.
    """

    properties: dict[str, Any] = field(default_factory=dict)
    shape: RawDataIndex | None = None
    runs: list[_ChunkRun] = field(default_factory=list)
    lost: int = 0
    timing: dict[str, Any] = field(default_factory=dict)
    before_last_run: int = 0
    earlier: dict[int, dict[str, Any]] = field(default_factory=dict)


class TdmsIndex:
    """The objects of a file, up to its first fault.

    Attributes:
        entries: The objects by path.
        fault: Why the rest of the file cannot be read, if so.
    """

    def __init__(self) -> None:
        self.entries: dict[str, TdmsObject] = {}
        self.fault: str | None = None
        self._listed: dict[str, RawDataIndex | None] = {}
        self._layouts: dict[object, _ChunkLayout] = {}
        self._layout = _ChunkLayout({}, 0)
        self._latest: tuple[int, bytes] | None = None
        self._objects = lru_cache(64)(read_objects)  # writers repeat a few descriptions
        self._timings: list[SegmentTiming] = []

    def read(self, stream: IO[bytes], size: int) -> Iterator[SegmentTiming]:
        """Fill the index, and yield each change of a channel's timing on the way.

        Args:
            stream: The TDMS file.
            size: Its size in bytes.
        """
        position = 0
        while position < size and self.fault is None:
            try:
                position = self._segment(stream, position, size)
            except (EOFError, ValueError, LookupError, struct.error) as error:
                self.fault = f"the last {size - position} bytes cannot be read ({error})"
            if self._timings:
                yield from self._timings
                self._timings.clear()

    def count(self, path: str) -> int:
        """How many samples of an object have been indexed.

        Args:
            path: The object's path.
        """
        entry = self.entries[path]
        if not entry.runs:
            return 0
        run = entry.runs[-1]
        slot = next(iter(run.layout.slots[path].values()))
        return entry.before_last_run + run.chunks * slot.count

    def scalers(self, path: str) -> dict[int | None, Slot]:
        """An object's raw streams.

        Args:
            path: The object's path.

        Returns:
            The first slot of each: DAQmx scalers by their number, or else one under None. Empty if
            the object has no numbers.
        """
        runs = self.entries[path].runs
        return runs[0].layout.slots[path] if runs else {}

    def extents(self, path: str, scaler: int | None) -> Iterator[Extent]:
        """Yield where the samples of one raw stream lie.

        Args:
            path: The object's path.
            scaler: A key of `scalers(path)`.
        """
        for run in self.entries[path].runs:
            slot = run.layout.slots[path][scaler]
            yield Extent(slot, run.position, run.layout.size, run.stride, run.chunks)

    def _segment(self, stream: IO[bytes], position: int, size: int) -> int:
        stream.seek(position)
        lead_in = stream.read(_LEAD_IN)
        if len(lead_in) < _LEAD_IN or lead_in[:4] != b"TDSm":
            raise ValueError("no segment starts there")
        flags = lead_in[4]
        order = ">" if flags & _BIG_ENDIAN else "<"
        length, metadata = struct.unpack_from(order + "QQ", lead_in, 12)
        start, end = position + _LEAD_IN + metadata, position + _LEAD_IN + length
        if start > min(end, size) or metadata > _MAX_METADATA:
            raise ValueError("a segment's description is cut short")
        described = (flags, stream.read(metadata) if flags & _METADATA else b"")
        if described != self._latest:
            self._describe(flags, order, described[1])
            self._latest = described
        if end > size:
            self.fault = "its last segment was never finished"
        if start < min(end, size):
            self._add_data(stream, start, end, size)
        return int(end)

    def _add_data(self, stream: IO[bytes], start: int, end: int, size: int) -> None:
        """Index a segment's samples, from byte `start` to `end`, in a file of `size` bytes."""
        if not self._layout.size:
            raise ValueError("a segment has data but no channels")
        chunks, rest = divmod(min(end, size) - start, self._layout.size)
        if rest and end < size and not _starts_segment(stream, end):
            raise ValueError("a segment's length is wrong")
        if chunks:
            self._add(self._layout, start, chunks)
        if rest:
            self._add_rest(min(end, size) - rest, rest, cut=end > size)

    def _describe(self, flags: int, order: str, metadata: bytes) -> None:
        if flags & _METADATA:
            objects = self._objects(metadata, order)
            if flags & _NEW_LIST:
                self._listed = {}
            for path, shape, properties in objects:
                entry = self.entries.setdefault(path, TdmsObject())
                if isinstance(shape, RawDataIndex):
                    if entry.runs and entry.shape and shape.kind != entry.shape.kind:
                        raise ValueError("a channel changes its type")
                    entry.shape = shape
                elif shape == "same" and entry.shape is None:
                    raise ValueError("a channel repeats a layout that it never had")
                self._listed[path] = entry.shape if shape else None
                if properties:
                    self._set(path, entry, properties)
        shapes = tuple((path, shape) for path, shape in self._listed.items() if shape)
        signature = (shapes, order, flags & _INTERLEAVED)
        if signature not in self._layouts:
            self._layouts[signature] = _lay_out(dict(shapes), order, bool(flags & _INTERLEAVED))
        self._layout = self._layouts[signature]

    def _set(self, path: str, entry: TdmsObject, properties: dict[str, Any]) -> None:
        changed = False
        if self._has_samples(path) and _changes_scale(entry.properties, properties):
            if len(entry.earlier) >= _MAX_SCALE_CHANGES:
                raise ValueError(f"a scale changes over {_MAX_SCALE_CHANGES} times")
            entry.earlier.setdefault(self.count(path), dict(entry.properties))
        for key, value in properties.items():
            if key in _TIMING:
                changed |= entry.timing.get(key) != value
                entry.timing[key] = value
                if entry.runs and key in entry.properties:
                    continue
            entry.properties[key] = value
        if changed:
            step, start, offset = map(entry.timing.get, _TIMING)
            step, offset = (n if isinstance(n, int | float) else None for n in (step, offset))
            self._timings.append(SegmentTiming(path, self.count(path), step, start, offset))

    def _has_samples(self, path: str) -> bool:
        """Whether a channel has any, or else the file, for the properties of a group."""
        return bool(self.entries[path].runs) or (path.count("'/'") == 0 and self._layout.size > 0)

    def _add(self, layout: _ChunkLayout, position: int, chunks: int) -> None:
        run = layout.run
        if run and run.open and chunks == 1:
            if run.chunks == 1:
                run.stride = position - run.position
            if position == run.position + run.chunks * run.stride:
                run.chunks += 1
                return
        layout.run = _ChunkRun(layout, position, layout.size, chunks)
        for path in layout.slots:
            if runs := self.entries[path].runs:
                runs[-1].open = False
                self.entries[path].before_last_run = self.count(path)
            runs.append(layout.run)

    def _add_rest(self, position: int, size: int, cut: bool) -> None:
        """Part of a chunk. If the file was not cut there, each channel wrote less in proportion."""
        whole = self._layout
        slots: dict[str, dict[int | None, Slot]] = {}
        for path, scalers in whole.slots.items():
            slots[path] = {}
            for scaler, slot in scalers.items():
                if cut or scaler is not None or slot.step * slot.count == whole.size:
                    count = min(max(size - slot.offset, 0) // slot.step, slot.count)
                    slots[path][scaler] = slot._replace(count=count)
                elif slot.count * size % whole.size or slot.offset * size % whole.size:
                    raise ValueError("a segment's length does not fit its channels")
                else:
                    count, offset = (n * size // whole.size for n in (slot.count, slot.offset))
                    slots[path][scaler] = slot._replace(count=count, offset=offset)
            self.entries[path].lost += (slot.count - count) * cut
        self._add(_ChunkLayout(slots, size), position, 1)


def _changes_scale(old: dict[str, Any], new: dict[str, Any]) -> bool:
    keys = (key for key in new if key in UNIT_KEYS or key.startswith("NI_Scale["))
    return any(old.get(key, "") not in ("", new[key]) for key in keys)


def _starts_segment(stream: IO[bytes], position: int) -> bool:
    stream.seek(position)
    return b"TDSm".startswith(stream.read(4))


def _lay_out(shapes: dict[str, RawDataIndex], order: str, interleaved: bool) -> _ChunkLayout:
    shapes = {path: shape for path, shape in shapes.items() if shape.count}
    if any(shape.scalers for shape in shapes.values()):
        return _lay_out_daqmx(shapes, order)
    slots: dict[str, dict[int | None, Slot]] = {}
    size = sum(shape.size for shape in shapes.values())
    interleaved &= len(shapes) > 1
    if interleaved and len({shape.count for shape in shapes.values()}) > 1:
        raise ValueError("interleaved channels differ in length")
    before = 0
    for path, shape in shapes.items():
        if (dtype := shape.dtype(order)) is not None and interleaved:
            slot = Slot(dtype, shape.count, 0, size // shape.count, before // shape.count)
            slots[path] = {None: slot}
        elif dtype is not None:
            slots[path] = {None: Slot(dtype, shape.count, before, dtype.itemsize)}
        before += shape.size
    return _ChunkLayout(slots, size)


def _lay_out_daqmx(shapes: dict[str, RawDataIndex], order: str) -> _ChunkLayout:
    """Each card has a buffer of interleaved rows, and the buffers follow one another."""
    widths = next(iter(shapes.values())).widths
    if any(shape.widths != widths for shape in shapes.values()):
        raise ValueError("DAQmx channels disagree about their buffers")
    rows = [0] * len(widths)
    for shape in shapes.values():
        for scaler in shape.scalers:
            rows[scaler.buffer] = max(rows[scaler.buffer], shape.count)
    sizes = [count * width for count, width in zip(rows, widths, strict=True)]
    slots: dict[str, dict[int | None, Slot]] = {}
    for path, shape in shapes.items():
        slots[path] = {}
        for scaler in shape.scalers:
            dtype, width = scaler.dtype(order), widths[scaler.buffer]
            if scaler.lane + dtype.itemsize > width:
                raise ValueError("a DAQmx channel lies outside its buffer")
            offset = sum(sizes[: scaler.buffer])
            slots[path][scaler.number] = Slot(dtype, shape.count, offset, width, scaler.lane)
    return _ChunkLayout(slots, sum(sizes))

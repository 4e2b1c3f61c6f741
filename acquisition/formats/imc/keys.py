"""The keys of an imc file, `|XY,version,length,fields;`, and the components that they describe."""

import calendar
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import IO, NamedTuple

from rigbench.acquisition.formats.limits import check_channels
from rigbench.acquisition.formats.strided import as_text
from rigbench.core.errors import InputError

_KEY = re.compile(rb"\s*\|([CN][A-Za-z]), *(\d{1,3}), *(\d{1,19}),")
_LOOKAHEAD_BYTES = 1024
_MAX_KEY_BYTES = 1 << 20
"""So many bytes of a key are read. Only samples and notes are longer."""
_NO_MEANING_FOR_SAMPLES = ("CF", "CT", "CI", "CV")
_AXIS_HOLDS_START = 2


class XAxis(NamedTuple):
    """The x axis of evenly spaced samples (key CD).

    Attributes:
        step: The distance between samples, in `unit`.
        unit: As written; usually "s".
        start: The first sample's place, in `unit`. With None, each buffer states its own.
    """

    step: float = 1.0
    unit: str = ""
    start: float | None = None


class Packing(NamedTuple):
    """How a component's samples lie in their buffer (key CP).

    Attributes:
        buffer: The buffer's reference number.
        width: The size of a sample in bytes.
        code: imc's number for the sample type.
        bits: The number of significant bits.
        mask: The bits to clear in an integer sample.
        offset: Bytes before the first sample.
        run: The number of samples that follow one another directly.
        skip: Bytes of other channels after each run.
    """

    buffer: int
    width: int
    code: int
    bits: int
    mask: int
    offset: int
    run: int
    skip: int


class Buffer(NamedTuple):
    """A part of a block of samples, which may be a ring buffer (key Cb).

    Attributes:
        block: The block's number.
        offset: Where the buffer begins in the block, in bytes.
        size: Its size in bytes.
        first: Where its first sample lies in it, in bytes.
        filled: How many of its bytes are valid.
        start: The first sample's place on the x axis, in the axis's unit.
        trigger_delay: Seconds to add to the trigger time.
    """

    block: int
    offset: int
    size: int
    first: int
    filled: int
    start: float
    trigger_delay: float


class Name(NamedTuple):
    """A channel's name (key CN).

    Attributes:
        text: The name.
        group: The number of its group, or 0.
        bit: The bit of a digital line, counted from 1; otherwise 0.
    """

    text: str
    group: int = 0
    bit: int = 0


@dataclass
class Component:
    """One stored series (key CC).

    Attributes:
        is_x: Whether it holds the x values of its field.
        axis: Its x axis, if the steps are even.
        trigger: The trigger time in seconds since 1970.
        packing: How its samples are stored.
        scaled: Whether `factor` and `offset` apply.
        factor: In `unit` per stored count.
        offset: In `unit`.
        unit: As written.
        names: Its channels; several for digital lines.
        unsupported: Why we cannot read it, if so.
    """

    is_x: bool = False
    axis: XAxis = field(default_factory=XAxis)
    trigger: float | None = None
    packing: Packing | None = None
    scaled: bool = False
    factor: float = 1.0
    offset: float = 0.0
    unit: str = ""
    names: list[Name] = field(default_factory=list)
    unsupported: str | None = None


class Field(NamedTuple):
    """Components that belong together (key CG).

    Attributes:
        kind: 1 for even steps, 2 or 3 for pairs of x and y.
        components: Its series.
    """

    kind: int
    components: list[Component]


class _KeyValues:
    """The values of one key, taken in turn."""

    def __init__(self, body: bytes, encoding: str | None) -> None:
        self._body, self._encoding = body, encoding
        self.position = 0

    def _next(self) -> bytes:
        end = self._body.find(b",", self.position)
        end = len(self._body) if end < 0 else end
        value, self.position = self._body[self.position : end], end + 1
        return value

    def integer(self) -> int:
        if (value := int(self._next())) < 0:
            raise ValueError(f"{value} is negative")
        return value

    def integers(self, count: int) -> list[int]:
        """The next integers, none of which may be negative.

        Args:
            count: How many.
        """
        return [self.integer() for _ in range(count)]

    def real(self) -> float:
        if not abs(value := float(self._next())) < 1e100:
            raise ValueError(f"{value} is no possible value")
        return value

    def text(self) -> str:
        """Text follows its length, which does not count quotes around it."""
        length, start = self.integer(), self.position
        quoted = self._body[start : start + length + 2 : length + 1] == b'""'
        raw = self._body[start + quoted : start + quoted + length]
        self.position += length + 1 + 2 * quoted
        with suppress(LookupError, UnicodeError):
            if self._encoding:
                return raw.decode(self._encoding).strip()
        return as_text(raw)


class ImcHeader:
    """Everything that a file's keys describe.

    Args:
        stream: The file, at its start.
        size: Its size in bytes.

    Attributes:
        fields: Its fields, in order.
        groups: Group names by number.
        buffers: Up to two buffers for each reference number; more than one means separate events.
        blocks: The position and the declared size in bytes of each block of samples, by number.
        finished: Whether the recording was closed properly.
    """

    def __init__(self, stream: IO[bytes], size: int) -> None:
        self.fields: list[Field] = []
        self.groups: dict[int, str] = {}
        self.buffers: dict[int, set[Buffer]] = {}
        self.blocks: dict[int, tuple[int, int]] = {}
        self.finished = True
        self._encoding: str | None = None
        self._shared = self._component = Component()
        self._count = 0
        if stream.read(10) != b"|CF,2,1,1;":
            cure = "save it in imc's format 2, or export it as MDF or text"
            raise InputError("of imc's formats, only format 2 is read", cure=cure)
        for name, version, position, length in _keys(stream, size):
            stream.seek(position)
            values = _KeyValues(stream.read(min(length, _MAX_KEY_BYTES)), self._encoding)
            try:
                if (name, version) == ("CS", 1):
                    number = values.integer()
                    self.blocks[number] = position + values.position, length - values.position
                else:
                    self._read_key(name, version, values)
            except (ValueError, OverflowError) as error:
                raise ValueError(f"the key {name} at byte {position}: {error}") from None

    def _read_key(self, name: str, version: int, values: _KeyValues) -> None:
        component = self._component
        match name, version:
            case "CK", 1:
                self.finished = values.integers(2)[1] == 1
            case "NL", 1:
                self._encoding = f"cp{values.integer()}"
            case "CB", 1:
                number = values.integer()
                self.groups[number] = values.text()
            case "CG", 1:
                self.fields.append(Field(values.integers(2)[1], []))
                self._shared = self._component = Component()
            case "CC", 1 if self.fields:
                shared = self._shared
                self._component = Component(values.integer() == 2, shared.axis, shared.trigger)
                self._component.unsupported = shared.unsupported
                self.fields[-1].components.append(self._component)
                self._count += 1
                check_channels(self._count)
            case "CD", 1 | 2:
                component.axis = self._shared.axis = _axis(version, values)
            case "NT", 1 | 2:
                component.trigger = self._shared.trigger = _trigger(version, values)
            case "Cb", 1:
                self._add_buffers(values)
            case _:
                self._read_component_key(name, version, values)

    def _read_component_key(self, name: str, version: int, values: _KeyValues) -> None:
        component = self._component
        match name, version:
            case "CP", 1:
                component.packing = Packing(*values.integers(8))
            case "CR", 1:
                component.scaled = values.integer() == 1
                component.factor, component.offset = values.real(), values.real()
                _, component.unit = values.integer(), values.text()
            case "CN", 1:
                group, _, bit = values.integers(3)
                component.names.append(Name(values.text(), group, bit))
            case "Cv", _:
                component.unsupported = "it is stored as separate events"
            case "CZ", 1:
                _ = values.real(), values.integer(), values.real(), values.integer(), values.text()
                if values.integer():
                    component.unsupported = self._shared.unsupported = "it is divided into segments"
            case _ if name.startswith("C") and name not in _NO_MEANING_FOR_SAMPLES:
                cause = f"its key {name} of version {version} is not one that is read"
                raise InputError(cause, cure="export the channels as MDF or text")

    def _add_buffers(self, values: _KeyValues) -> None:
        count, notes = values.integers(2)
        for _ in range(count):
            reference, block, offset, size, first, filled, _ = values.integers(7)
            buffer = Buffer(block, offset, size, first, filled, values.real(), values.real())
            if len(known := self.buffers.setdefault(reference, set())) < 2:
                known.add(buffer)
            values.position += notes


def _keys(stream: IO[bytes], size: int) -> Iterator[tuple[str, int, int, int]]:
    """Each key's name and version, and the position and length of its fields."""
    position = 0
    while position < size:
        stream.seek(position)
        if not (ahead := stream.read(_LOOKAHEAD_BYTES)).strip(b" \r\n\0\x1a"):
            position += _LOOKAHEAD_BYTES
            continue
        if not (key := _KEY.match(ahead)):
            raise ValueError(f"no key starts at byte {position}")
        name, start, length = key[1].decode(), position + key.end(), int(key[3])
        stream.seek(min(start + length, size))
        if (end := stream.read(1)) != b";" and (end or name != "CS"):
            raise ValueError(f"the key {name} at byte {position} does not end where it should")
        yield name, int(key[2]), start, length
        position = start + length + 1


def _axis(version: int, values: _KeyValues) -> XAxis:
    step, _, unit = values.real(), values.integer(), values.text()
    if version == 1:
        return XAxis(step, unit)
    _, start, use = values.integers(3), values.real(), values.integer()
    return XAxis(step, unit, start if use == _AXIS_HOLDS_START else None)


def _trigger(version: int, values: _KeyValues) -> float:
    day, month, year, hour, minute = values.integers(5)
    seconds = calendar.timegm((year, month, day, hour, minute, 0)) + values.real()
    return seconds - 60 * values.real() if version == 2 else seconds  # the zone, in minutes

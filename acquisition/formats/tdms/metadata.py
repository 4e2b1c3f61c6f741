"""What a TDMS segment says about its objects: types, counts and properties."""

import io
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from rigbench.acquisition.formats.strided import HeaderReader

_STRING, _TIMESTAMP, DAQMX = 0x20, 0x44, 0xFFFFFFFF
_NUMBERS = {
    1: "b", 2: "h", 3: "i", 4: "q", 5: "B", 6: "H", 7: "I", 8: "Q", 9: "f", 10: "d",
    0x19: "f", 0x1A: "d", 0x21: "B",
}  # fmt: skip
_OTHER_SIZES = {0: 0, 11: 16, 0x1B: 16, _TIMESTAMP: 16, 0x08000C: 8, 0x10000D: 16}
_DAQMX_NUMBERS = "BbHhIiQqfd"
_ANALOG, _DIGITAL = (0x1269,), (0x126A, 0x1369)
_NO_DATA = 0xFFFFFFFF


class Timestamp(NamedTuple):
    """A TDMS time stamp.

    Attributes:
        seconds: Whole seconds since 1904 began, in UTC.
        fraction: The fraction of a second.
    """

    seconds: int
    fraction: float


def is_date(value: object) -> TypeGuard[Timestamp]:
    """Whether a property is a time by the wall clock. LabVIEW writes zero where it has none.

    Args:
        value: The property's value.
    """
    return isinstance(value, Timestamp) and 1e9 < value.seconds < 1e10


class Scaler(NamedTuple):
    """One raw stream of a DAQmx channel.

    Attributes:
        code: DAQmx's number for its data type.
        buffer: The index of the raw buffer that holds it.
        lane: Its offset in a row of that buffer, in bytes.
        bit: Its bit in that byte, for a digital line.
        number: The scale ID by which NI scales refer to it.
    """

    code: int
    buffer: int
    lane: int
    bit: int | None
    number: int

    def dtype(self, order: str) -> np.dtype[Any]:
        """The NumPy type of a sample.

        Args:
            order: The byte order, "<" or ">".
        """
        if self.code == DAQMX:
            return _timestamps(order)
        return np.dtype(order + _DAQMX_NUMBERS[self.code])


class RawDataIndex(NamedTuple):
    """An object's data in one chunk.

    Attributes:
        code: TDMS's number for the data type.
        count: The number of values.
        size: Their size in bytes; 0 for DAQmx data.
        scalers: The raw streams of DAQmx data.
        widths: The size in bytes of a row of each DAQmx buffer.
    """

    code: int
    count: int  # type: ignore[assignment]
    size: int
    scalers: tuple[Scaler, ...] = ()
    widths: tuple[int, ...] = ()

    @property
    def kind(self) -> object:
        """What must stay the same from one segment to the next."""
        return self.code == _TIMESTAMP, [(s.number, s.code, s.bit) for s in self.scalers]

    def dtype(self, order: str) -> np.dtype[Any] | None:
        """The NumPy type of a sample.

        Args:
            order: The byte order, "<" or ">".

        Returns:
            None for text, complex numbers and extended precision.
        """
        if self.code == _TIMESTAMP:
            return _timestamps(order)
        return np.dtype(order + _NUMBERS[self.code]) if self.code in _NUMBERS else None


def _timestamps(order: str) -> np.dtype[Any]:
    parts = [("seconds", f"{order}i8"), ("fraction", f"{order}u8")]
    return np.dtype(parts if order == ">" else parts[::-1])


def read_objects(metadata: bytes, order: str) -> list[tuple[str, object, dict[str, Any]]]:
    """Parse a segment's metadata.

    Args:
        metadata: The bytes after the lead-in.
        order: The byte order, "<" or ">".

    Returns:
        For each object its path, its data in this segment (a `RawDataIndex`, "same" as before, or
        None) and its properties.
    """
    header, objects = HeaderReader(io.BytesIO(metadata), len(metadata), order), []
    for _ in range(header.one("I")):
        path, index = header.text("I"), header.one("I")
        if not path.startswith("/"):
            raise ValueError("an object has no path")
        shape: object = None if index == _NO_DATA else _shape(header, index) if index else "same"
        properties = {header.text("I"): _value(header) for _ in range(header.one("I"))}
        objects.append((path, shape, properties))
    return objects


def _shape(header: HeaderReader, index: int) -> RawDataIndex:
    code, dimensions, count = header.fields("IIQ")
    if dimensions != 1:
        raise ValueError("a channel has several dimensions")
    if index in _ANALOG + _DIGITAL:
        scalers = tuple(_scaler(header, index in _DIGITAL) for _ in range(header.one("I")))
        return RawDataIndex(code, count, 0, scalers, header.fields(f"{header.one('I')}I"))
    return RawDataIndex(code, count, header.one("Q") if code == _STRING else count * _size(code))


def _scaler(header: HeaderReader, digital: bool) -> Scaler:
    code, buffer, offset, _, number = header.fields("IIIBI" if digital else "IIIII")
    lane, bit = divmod(offset, 8) if digital else (offset, None)
    return Scaler(code, buffer, lane, bit, number)


def _size(code: int) -> int:
    if code not in _NUMBERS and code not in _OTHER_SIZES:
        raise ValueError(f"the data type {code:#x} is unknown")
    return np.dtype(_NUMBERS[code]).itemsize if code in _NUMBERS else _OTHER_SIZES[code]


def _value(header: HeaderReader) -> Any:
    code = header.one("I")
    if code == _STRING:
        return header.text("I")
    if code == _TIMESTAMP:
        big = header.order == ">"
        seconds, fraction = header.fields("qQ") if big else header.fields("Qq")[::-1]
        return Timestamp(seconds, fraction / 2**64)
    if code in _NUMBERS:
        return header.one(_NUMBERS[code])
    return header.take(_size(code))

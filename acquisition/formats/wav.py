"""WAV files of integer or float samples: RIFF, its big-endian twin RIFX, and RF64 or BW64.

Written by hand because `scipy.io.wavfile` 1.17 cannot map 24-bit samples to memory. It loads them
whole (275 MB against our 119 MB on a 96 MB file), and fails if the file ends inside a sample.
"""

import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from rigbench.acquisition.formats.contents import Column, Contents, Pieces, SampleReader, reader_for
from rigbench.acquisition.formats.limits import check_channels
from rigbench.acquisition.formats.strided import BinaryFile, HeaderReader, vector
from rigbench.core.errors import InputError

_INTEGER, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_TYPES = {
    (_INTEGER, 1): "u1", (_INTEGER, 2): "i2", (_INTEGER, 3): "V3", (_INTEGER, 4): "i4",
    (_INTEGER, 8): "i8", (_FLOAT, 4): "f4", (_FLOAT, 8): "f8",
}  # fmt: skip
_UNKNOWN_SIZE = 0xFFFFFFFF
_MAX_CHUNKS = 10_000
_CHUNK_NAME = re.compile(rb"[\w ]{4}")


@dataclass(frozen=True)
class _WavFormat:
    """The `fmt` chunk.

    Attributes:
        coding: `_INTEGER` or `_FLOAT`.
        channels: The number of channels.
        rate_hz: The sample rate in Hz.
        bytes_per_second: The data rate that the header states.
        width: The size of one sample in bytes.
    """

    coding: int
    channels: int
    rate_hz: int
    bytes_per_second: int
    width: int

    @property
    def frame(self) -> int:
        """The size in bytes of one sample of every channel."""
        return self.channels * self.width


def read_contents(path: Path) -> Contents:
    """List the channels of a WAV file.

    Args:
        path: The file.

    Returns:
        Its columns, whose samples are read on demand.
    """
    contents = Contents.of_file(path, missing_codes=())
    with path.open("rb") as stream:
        header = HeaderReader(stream, path.stat().st_size)
        header.order = ">" if header.take(12).startswith(b"RIFX") else "<"
        layout, declared = _up_to_samples(header)
        start = stream.tell()
        count = _sample_count(header, declared, layout.frame, contents)
    if not count:
        raise InputError("it holds no samples", cure="copy or record it again")
    for index in range(layout.channels):
        read = _reader(layout, header.order, start, count, index)
        rate = float(layout.rate_hz)
        contents.columns.append(Column(f"channel {index + 1}", None, count, read, rate_hz=rate))
    kind = "integers" if layout.coding == _INTEGER else "floats"
    contents.how["samples"] = f"{8 * layout.width}-bit {kind}"
    contents.warnings += _format_warnings(layout)
    return contents


def _up_to_samples(header: HeaderReader) -> tuple[_WavFormat, int | None]:
    """The layout, and the samples' size in bytes if it is known. The stream is left at them."""
    layout, long_size = None, None
    for _ in range(_MAX_CHUNKS):
        name, size = header.fields("4sI")
        following = header.stream.tell() + size + size % 2
        if name == b"data":
            if layout is None:
                raise ValueError("no fmt chunk comes before the samples")
            return layout, long_size if size == _UNKNOWN_SIZE else size
        if name == b"ds64":
            long_size = header.fields("QQ")[1]
        elif name == b"fmt ":
            layout = _layout(header)
        header.stream.seek(following)
    raise ValueError("there is no data chunk")


def _layout(header: HeaderReader) -> _WavFormat:
    coding, channels, rate, bytes_per_second, frame, bits = header.fields("HHIIHH")
    if coding == _EXTENSIBLE:  # the coding is then the first field of a GUID
        coding = header.fields("HHII")[3]
    if coding not in (_INTEGER, _FLOAT):
        cause = f"this WAV file is compressed (coding {coding:#x})"
        raise InputError(cause, cure="save it as PCM or as floats")
    check_channels(channels)
    width, rest = divmod(frame, max(channels, 1))
    if not (channels and rate) or rest or bits > 8 * width or (coding, width) not in _TYPES:
        sizes = f"{channels} channels of {bits} bits in {frame} bytes"
        raise ValueError(f"it declares {sizes}, at {rate} Hz")
    return _WavFormat(coding, channels, rate, bytes_per_second, width)


def _sample_count(
    header: HeaderReader, declared: int | None, frame: int, contents: Contents
) -> int:
    """How many samples each channel has. A recorder that was interrupted leaves a wrong size."""
    start, warnings = header.stream.tell(), contents.warnings
    present = header.end - start
    if declared is None or (declared == 0 and _stray_bytes(header, start)):
        warnings.append("The file does not state its length. It is read to its last whole sample.")
        return present // frame
    if declared > present:
        contents.warn_if_cut_short(present // frame, declared // frame)
        return present // frame
    end = start + declared  # some writers leave out the byte that pads a chunk
    if stray := min(_stray_bytes(header, end), _stray_bytes(header, end + declared % 2)):
        cause = f"{stray:,} bytes follow the samples that the header declares, and were not read"
        warnings.append(f"{cause}. The recording may have been longer.")
    return declared // frame


def _stray_bytes(header: HeaderReader, position: int) -> int:
    """How many bytes from `position` on are not chunks of notes."""
    for _ in range(_MAX_CHUNKS):
        if position + 8 > header.end:
            break
        header.stream.seek(position)
        name, size = header.fields("4sI")
        if name == b"data" or not _CHUNK_NAME.fullmatch(name) or position + 8 + size > header.end:
            break
        position += 8 + size + size % 2
    return max(header.end - position, 0)


def _reader(layout: _WavFormat, order: str, start: int, count: int, index: int) -> SampleReader:
    code = _TYPES[layout.coding, layout.width]
    extent = vector(order + code, start, count, layout.channels, index)
    read = reader_for([extent], offset=-128 if code == "u1" else 0)
    return partial(_from_three_bytes, read, order) if code == "V3" else read


def _from_three_bytes(read: SampleReader, order: str, file: BinaryFile, rows: int) -> Pieces:
    for piece in read(file, rows):
        triples = piece.view(np.uint8).reshape(-1, 3)
        wide = np.zeros((len(piece), 4), np.uint8)
        wide[:, 1:] = triples if order == "<" else triples[:, ::-1]
        yield wide.view("<i4").ravel() >> 8


def _format_warnings(layout: _WavFormat) -> list[str]:
    values = "the floats as stored"
    if layout.coding == _INTEGER:
        values = f"the converter's counts, with full scale at {1 << 8 * layout.width - 1}"
    warnings = [f"WAV samples have no physical unit. The values are {values}."]
    if layout.bytes_per_second != layout.rate_hz * layout.frame:
        other = layout.bytes_per_second / layout.frame
        rates = f"{layout.rate_hz} Hz, which is used, but its bytes a second give {other:.6g} Hz"
        warnings.append(f"The header states {rates}. If that is right, give it with --rate.")
    return warnings

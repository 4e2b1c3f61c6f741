"""A text file as chunks of whole lines, whatever its compression, encoding and line ends."""

import codecs
import re
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from io import BufferedReader
from pathlib import Path

import numpy as np

from rigbench.acquisition.formats.limits import MAX_LINE_BYTES
from rigbench.acquisition.formats.unpacking import GZIP, gunzipped
from rigbench.core.arrays import Ints
from rigbench.core.encoding import decode, likely_encodings
from rigbench.core.errors import InputError

CHUNK_BYTES = 8 << 20
_HEAD_BYTES = 1 << 20
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_CODECS = {b"shift_jis": "cp932", b"shift-jis": "cp932", b"gb2312": "gbk"}
_DECLARED = re.compile(rb"^Language Code[\t, ]+([\w-]{1,20})", re.MULTILINE)


@dataclass(frozen=True)
class Chunk:
    """Whole lines of a file, as bytes.

    Attributes:
        data: The lines, each ending in a line feed.
        lines: How many there are.
        first_line: The line number of the first, from 1.
        open_ended: Whether this is a last line that had no line end. It comes in a chunk of its
            own.
    """

    data: bytes
    lines: int
    first_line: int
    open_ended: bool = False

    def __len__(self) -> int:
        return self.lines

    @cached_property
    def ends(self) -> Ints:
        """The positions of the line feeds."""
        return line_ends(self.data)

    def has_words(self) -> bool:
        """Whether there are letters other than an exponent's."""
        codes = np.frombuffer(self.data, np.uint8)
        return bool(np.any((codes > ord("@")) & (codes | 32 != ord("e"))))

    def last(self) -> "Chunk":
        """The last line, found without a pass over the others."""
        data = self.data[self.data.rfind(b"\n", 0, -1) + 1 :]
        return Chunk(data, 1, self.first_line + self.lines - 1, self.open_ended)

    def cut(self, begin: int, stop: int | None = None) -> "Chunk":
        """Take some of the lines, at least one.

        Args:
            begin: The position of the first.
            stop: The position after the last. Default: the end.

        Returns:
            Those lines.
        """
        offset, ends = int(self.ends[begin - 1]) + 1 if begin else 0, self.ends[begin:stop]
        data = self.data[offset : ends[-1] + 1]
        return Chunk(data, len(ends), self.first_line + begin, self.open_ended)


class TextSource:
    """A text file that can be read any number of times.

    Attributes:
        encodings: The one in use, then others that would fit as well.
        fraction_read: How far the latest pass has come.
        broken_off: Whether a pass found the compressed stream to end early.

    Args:
        path: The file, which may be compressed with gzip.
        encoding: Its encoding. Default: guessed from its first bytes.
    """

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path = path
        self.fraction_read = 0.0
        self.broken_off = self.compressed = False
        with closing(self._pieces(_HEAD_BYTES)) as pieces:
            head = next(pieces, b"")
        self.encodings = [encoding] if encoding else _declared(head) or likely_encodings(head)
        self._wide = "\n,0".encode(self.encodings[0])[-3:] != b"\n,0"
        start = decode(head[:8192], self.encodings[0]).encode(errors="replace")
        zeros = len(re.findall(rb"\0[^\0]", start))
        if len(_CONTROL.findall(start)) + zeros / 4 > 2 + len(start) / 50:
            cause = "this is a binary file, in no format that we read"
            raise InputError(cause, cure="export it as CSV or TDMS from the program that wrote it")

    def lines(self, chunk: Chunk) -> list[str]:
        """Decode a chunk.

        Returns:
            Its lines, without their line ends.
        """
        encoding = "utf-8" if self._wide else self.encodings[0]
        return decode(chunk.data, encoding).replace("\ufeff", "").split("\n")[:-1]

    def chunks(self, first_line: int = 1) -> Iterator[Chunk]:
        """Read the file in one pass.

        Args:
            first_line: The line number to start at, from 1.

        Yields:
            Chunks whose bytes agree with ASCII on digits and separators.
        """
        for chunk in self._all_chunks():
            skipped = max(first_line - chunk.first_line, 0)
            if skipped < len(chunk):
                yield chunk.cut(skipped) if skipped else chunk

    def _all_chunks(self) -> Iterator[Chunk]:
        decoder = codecs.getincrementaldecoder(self.encodings[0])("replace")
        rest, line = b"", 1
        for piece in self._pieces(CHUNK_BYTES):
            try:
                data = rest + (decoder.decode(piece).encode() if self._wide else piece)
            except UnicodeError as error:
                cure = "name another with --read encoding=NAME"
                raise InputError(f"it is not {self.encodings[0]} ({error})", cure=cure) from None
            if line == 1:
                data = data.removeprefix(codecs.BOM_UTF8)
            if b"\0" in data:  # what a power cut leaves; it must not pass for part of a number
                data = re.sub(rb"\x01?\0+", b"\x01", data)
            end = data.rfind(b"\n") + 1
            end = max(end, data.rfind(b"\r", end, -1) + 1)
            rest = data[end:]
            if end:
                yield (chunk := _chunk(data[:end], line))
                line += len(chunk)
            _check_length(len(rest), line)
        if rest := rest.rstrip(b"\x1a"):
            whole = rest.endswith(b"\r")
            if whole or not self.broken_off:
                yield _chunk(rest.rstrip(b"\r") + b"\n", line, open_ended=not whole)

    def _pieces(self, size: int) -> Generator[bytes, None, None]:
        try:
            with self.path.open("rb") as stream:
                total = max(self.path.stat().st_size, 1)
                self.compressed = stream.peek(2).startswith(GZIP)
                plain = iter(lambda: _to_line_end(stream, size), b"")
                for piece in self._unpacked(stream, size) if self.compressed else plain:
                    self.fraction_read = min(stream.tell() / total, 1.0)
                    yield piece
        except InputError as error:
            raise error.at(self.path) from None
        except OSError as error:
            cure = "close the program that holds it, or check its drive"
            cause = f"cannot be read ({error.strerror})"
            raise InputError(cause, file=self.path, cure=cure) from None

    def _unpacked(self, stream: BufferedReader, size: int) -> Iterator[bytes]:
        piece = bytearray()
        try:
            for part in gunzipped(stream):
                piece += part
                if len(piece) >= size:
                    yield bytes(piece)
                    piece.clear()
        except EOFError:
            self.broken_off = True
        yield bytes(piece)


def _to_line_end(stream: BufferedReader, size: int) -> bytes:
    """`size` bytes, and on to a line end if one is near, so that no piece needs joining."""
    start = stream.tell()
    stream.seek(start + size)
    size += len(stream.readline(size >> 6))
    stream.seek(start)
    return stream.read(size)


def _declared(head: bytes) -> list[str]:
    """The encoding that a Yokogawa recorder names, unless the file was saved again as UTF-8."""
    named = _DECLARED.search(head[:500]) if head.startswith(b"YREC") else None
    codec = _CODECS.get(named[1].lower()) if named else None
    return [codec] if codec and likely_encodings(head) != ["utf-8"] else []


def line_ends(data: bytes) -> Ints:
    """Find the line feeds.

    Args:
        data: Text as bytes.

    Returns:
        Their positions.
    """
    return np.flatnonzero(np.frombuffer(data, np.uint8) == 10)


def _chunk(data: bytes, line: int, *, open_ended: bool = False) -> Chunk:
    if b"\r" in data:
        codes = np.frombuffer(data, np.uint8)
        if codes[-1] == 13 or np.any((codes[:-1] == 13) & (codes[1:] != 10)):
            data = re.sub(rb"\r{1,2}\n|\r", b"\n", data)
        data = data.replace(b"\r", b"")
    codes, step = np.frombuffer(data, np.uint8), MAX_LINE_BYTES // 2
    counts = [np.count_nonzero(codes[at : at + step] == 10) for at in range(0, len(codes), step)]
    if not all(counts):  # a line that is too long covers a whole step
        lengths = np.diff(line_ends(data), prepend=-1) - 1
        _check_length(int(lengths.max()), line + int(lengths.argmax()))
    return Chunk(data, int(sum(counts)), line, open_ended)


def _check_length(length: int, line: int) -> None:
    if length > MAX_LINE_BYTES:
        cause = f"the line is longer than the limit of {MAX_LINE_BYTES >> 20} MiB"
        raise InputError(cause, place=f"line {line}", cure="save one row for each sample")

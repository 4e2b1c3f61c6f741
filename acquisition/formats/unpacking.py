"""gzip and ZIP data in pieces, trusting none of the sizes and names that they declare."""

import gzip
import shutil
import tempfile
import zlib
from collections.abc import Generator
from contextlib import closing
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from rigbench.acquisition.formats.limits import check_unpacked
from rigbench.core.errors import InputError

GZIP, ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
PIECE_BYTES = 1 << 20
_SPARE_BYTES = 256 << 20
"""What unpacking leaves free on the disk, to which a recorder may be writing."""
_ENCRYPTED = 0x41

Unpacked = Generator[bytes, None, None]


def gunzipped(stream: IO[bytes], packed: int | None = None) -> Unpacked:
    """Yield the content of a gzip stream in pieces. `EOFError` follows if it breaks off.

    Args:
        stream: The compressed data.
        packed: The size in bytes of an archive that the stream itself came out of.
    """
    unpacked = 0
    try:
        with gzip.GzipFile(fileobj=stream, mode="rb") as file:
            while piece := file.read1(PIECE_BYTES):
                unpacked += len(piece)
                check_unpacked(unpacked, min(stream.tell(), packed or stream.tell()))
                yield piece
    except (gzip.BadGzipFile, zlib.error) as error:
        raise _damaged(error) from None


def unzipped(archive: ZipFile, member: ZipInfo) -> Unpacked:
    """Yield a ZIP member in pieces: never more than it declares, and with its checksum tested.

    Args:
        archive: The open archive.
        member: The file in it.
    """
    if member.flag_bits & _ENCRYPTED:
        raise InputError("the archive has a password", cure="unpack it first")
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # zipfile does not bound the others
        cause = f"the archive uses compression method {member.compress_type}, not Deflate"
        raise InputError(cause, cure="unpack it first")
    try:
        with archive.open(member) as stream:
            while piece := stream.read(PIECE_BYTES):
                yield piece
    except (BadZipFile, zlib.error, EOFError) as error:
        raise _damaged(error) from None


def check_members(members: list[ZipInfo], packed: int) -> None:
    """Raise `InputError` if members would unpack to too many times the archive's size.

    The limit refers to the size of the whole file, so members that overlap cannot evade it.

    Args:
        members: The files to unpack.
        packed: The archive's size in bytes.
    """
    check_unpacked(sum(member.file_size for member in members), packed)


def write_pieces(pieces: Unpacked, target: IO[bytes]) -> None:
    """Write to a temporary file. Raises `InputError` before its disk is full.

    Args:
        pieces: The unpacked data.
        target: A file in the system's temporary folder.
    """
    folder, unchecked = tempfile.gettempdir(), 0
    with closing(pieces):  # Windows removes no file that is still open
        for piece in pieces:
            target.write(piece)
            if (unchecked := unchecked + len(piece)) < _SPARE_BYTES // 16:
                continue
            unchecked = 0
            if shutil.disk_usage(folder).free < _SPARE_BYTES:
                cure = "free some space there, or unpack it to another disk"
                raise InputError(f"there is no room to unpack it in {folder}", cure=cure)


def is_workbook(archive: ZipFile) -> bool:
    """Whether a ZIP file is a workbook of Excel or OpenDocument.

    Args:
        archive: The open file.
    """
    names = archive.namelist()
    return "content.xml" in names or any(name.startswith("xl/workbook") for name in names)


def _damaged(error: Exception) -> InputError:
    cause = f"the compressed data is damaged ({str(error)[:200] or 'it ends early'})"
    return InputError(cause, cure="copy or compress it again")

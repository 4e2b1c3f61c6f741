"""Where each format stores an export's notes (its start and gaps), unseen by other programs."""

import os
import re
import zipfile
import zlib
from dataclasses import replace
from html import unescape
from pathlib import Path

from rigbench.acquisition.formats.notes import ENDING, MAX_BYTES, FileNotes
from rigbench.core.errors import InputError
from rigbench.core.files import inside_served_folder, new_file

NOTES_KEY = "rigbench_notes"
"""The name of the MAT variable, TDMS or workbook property, or Parquet metadata entry."""
_PROPERTY = re.compile(rf'name="{NOTES_KEY}_(\d{{1,9}})"[^<>]{{0,200}}><vt:lpwstr>([^<]*)<')
_CHECKED_BYTES = 1 << 16


def beside(file: Path) -> Path:
    """The path of the sidecar file for the notes of a CSV file, which has no room for them.

    Args:
        file: The CSV file.
    """
    return file.with_name(f"{file.name}.rigbench.json")


def checksum(file: Path) -> str:
    """A quick fingerprint of a file.

    Args:
        file: The file.

    Returns:
        Its size in bytes, and the CRC-32 of its first and last 64 KiB.
    """
    size = file.stat().st_size
    with file.open("rb") as stream:
        head = stream.read(_CHECKED_BYTES)
        stream.seek(max(size - _CHECKED_BYTES, 0))
        return f"{size}-{zlib.crc32(head + stream.read(_CHECKED_BYTES)):08x}"


def check_room_beside(file: Path) -> None:
    """Raise `InputError` if the sidecar file's name is taken by anything but earlier notes.

    Args:
        file: The CSV file to be written.
    """
    place = inside_served_folder(beside(file))
    if place.exists() and not (place.is_file() and _at_end(place)):
        raise InputError("the file exists", file=place, cure="choose another name, or remove it")


def write_beside(file: Path, written: Path, notes: FileNotes) -> None:
    """Write the sidecar file, or remove an old one if there is nothing to note.

    Args:
        file: The CSV file's final path.
        written: The temporary file that still holds its content.
        notes: The start and the gaps.
    """
    if not notes:
        beside(file).unlink(missing_ok=True)
        return
    with new_file(beside(file), replace=True) as scratch:
        scratch.write_text(replace(notes, checksum=checksum(written)).text(), encoding="ascii")


def stored_text(file: Path, key: str) -> bytes | None:
    """Read the notes that an export stored.

    Args:
        file: The log.
        key: Its format, as `--read format=` names it.

    Returns:
        The JSON text, or None if there is none.
    """
    if key == "text" and os.path.isfile(beside(file)):  # noqa: PTH113  # a name may be too long
        with inside_served_folder(beside(file)).open("rb") as stream:
            return stream.read(MAX_BYTES)
    if key == "parquet":
        from pyarrow import parquet

        return (parquet.read_metadata(file).metadata or {}).get(NOTES_KEY.encode())
    if key == "excel":
        return _in_workbook(file)
    return _at_end(file) if key in ("tdms", "matlab") else None


def _at_end(file: Path) -> bytes | None:
    with file.open("rb") as stream:
        tail = stream.seek(max(stream.seek(0, 2) - 64, 0))
        if not (ending := ENDING.search(stream.read())):
            return None
        length = min(int(ending[1]), MAX_BYTES)
        stream.seek(max(tail + ending.end(1) + 2 - length, 0))
        return stream.read(length)


def _in_workbook(file: Path) -> bytes | None:
    """A property holds 255 characters, so the text is in numbered pieces."""
    try:
        with zipfile.ZipFile(file) as book, book.open("docProps/custom.xml") as part:
            pieces = _PROPERTY.findall(part.read(MAX_BYTES).decode(errors="replace"))
    except (KeyError, zipfile.BadZipFile):
        return None
    pieces.sort(key=lambda piece: int(piece[0]))
    return "".join(unescape(text) for _, text in pieces).encode() or None

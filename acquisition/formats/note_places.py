"""Where each format keeps an export's notes, out of the way of other programs."""

import os
import re
import zipfile
import zlib
from dataclasses import replace
from html import unescape
from pathlib import Path

from rigbench.acquisition.formats.notes import ENDING, MAX_BYTES, FileNotes
from rigbench.core.errors import InputError
from rigbench.core.files import new_file, within_reach

NOTES_KEY = "rigbench_notes"
"""That of the MAT variable, the TDMS or workbook property, and the key of Parquet's metadata."""
_PROPERTY = re.compile(rf'name="{NOTES_KEY}_(\d{{1,9}})"[^<>]{{0,200}}><vt:lpwstr>([^<]*)<')
_CHECKED_BYTES = 1 << 16


def beside(file: Path) -> Path:
    """A CSV file has no room for notes, so they are a file of their own."""
    return file.with_name(f"{file.name}.rigbench.json")


def checksum(file: Path) -> str:
    """Of a file's size and its two ends."""
    size = file.stat().st_size
    with file.open("rb") as stream:
        head = stream.read(_CHECKED_BYTES)
        stream.seek(max(size - _CHECKED_BYTES, 0))
        return f"{size}-{zlib.crc32(head + stream.read(_CHECKED_BYTES)):08x}"


def check_room_beside(file: Path) -> None:
    """Only the notes of an earlier export may be replaced."""
    if (place := within_reach(beside(file))).exists() and not (place.is_file() and _at_end(place)):
        raise InputError("the file exists", file=place, cure="choose another name, or remove it")


def write_beside(file: Path, written: Path, notes: FileNotes) -> None:
    """Put notes beside `file`, whose content is still in `written`."""
    if not notes:
        beside(file).unlink(missing_ok=True)
        return
    with new_file(beside(file), replace=True) as scratch:
        scratch.write_text(replace(notes, checksum=checksum(written)).text(), encoding="ascii")


def stored_text(file: Path, key: str) -> bytes | None:
    """The notes of a file in the format `key`, if it has any."""
    if key == "text" and os.path.isfile(beside(file)):  # noqa: PTH113  # a name may be too long
        with within_reach(beside(file)).open("rb") as stream:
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

"""A small file beside the database that says how much the run has held.

It is written after each commit, so it is never ahead of a sound database. It may lag, or be torn
by a power cut, and then proves nothing.
"""

import os
import sqlite3
import struct
import zlib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from rigbench.acquisition.runs.stream import Cursor

FILE = "high-water"
_FIELDS = struct.Struct("<qqd")


class HighWaterMark(NamedTuple):
    """How much a run has held.

    Attributes:
        seq: The number of the stream's last row.
        event: The `id` of the last event.
        time: Of the latest sample, in s.
    """

    seq: int
    event: int
    time: float


def last_event(db: sqlite3.Connection) -> int:
    """The `id` of the latest event, or 0."""
    return int(db.execute("SELECT coalesce(max(id), 0) FROM events").fetchone()[0])


def save(folder: Path, db: sqlite3.Connection, written: Cursor) -> None:
    """Update the mark after a commit. It is written in place, which works on a full disk too.

    Args:
        folder: The run's folder.
        db: The run's database.
        written: The end of the committed stream.
    """
    with suppress(OSError, sqlite3.Error):
        content = _sealed(_FIELDS.pack(written.seq, last_event(db), written.time))
        with open(folder / FILE, "r+b", opener=_open_or_make) as file:
            file.write(content)


def load(folder: Path) -> HighWaterMark | None:
    """The mark, unless it is absent or damaged."""
    try:
        content = (folder / FILE).read_bytes()
    except OSError:
        return None
    fields = content[: _FIELDS.size]
    whole = len(fields) == _FIELDS.size and content.startswith(_sealed(fields))
    return HighWaterMark(*_FIELDS.unpack(fields)) if whole else None


def _sealed(fields: bytes) -> bytes:
    return fields + zlib.crc32(fields).to_bytes(4, "little")


def _open_or_make(path: str, flags: int) -> int:
    return os.open(path, flags | os.O_CREAT, 0o666)

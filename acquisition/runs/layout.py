"""Format 1 of a run, as docs/run-format.md describes it. Released runs must open for ever."""

import sqlite3
import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rigbench.core.channel import Channel
from rigbench.core.files import PathLike

FORMAT = 1
APPLICATION_ID = int.from_bytes(b"RIGB")
DATABASE = "run.sqlite"
WAL, SHM = f"{DATABASE}-wal", f"{DATABASE}-shm"

SCHEMA = """
CREATE TABLE notes (name TEXT PRIMARY KEY, json TEXT, crc INTEGER) WITHOUT ROWID;
CREATE TABLE events (
    id INTEGER PRIMARY KEY, time REAL, kind TEXT, message TEXT, channel TEXT, crc INTEGER
);
CREATE INDEX events_by_time ON events (time);
CREATE TABLE stream (
    seq INTEGER PRIMARY KEY, previous INTEGER, clock INTEGER, kind TEXT, start REAL, stop REAL,
    count INTEGER, rate REAL, origin REAL, first INTEGER, data BLOB, crc INTEGER
);
CREATE INDEX stream_by_time ON stream (clock, kind, stop);
CREATE TABLE overview (
    clock INTEGER, level INTEGER, bin INTEGER, data BLOB, crc INTEGER,
    PRIMARY KEY (clock, level, bin)
) WITHOUT ROWID;
"""


@dataclass(frozen=True)
class StoredClock:
    """Channels that share their sample times, and are stored together.

    Attributes:
        name: That of their device, or of the per-cycle table.
        channels: In the stored order.
        per_cycle: Whether it is the table with a row for each load cycle.
    """

    name: str
    channels: tuple[Channel, ...]
    per_cycle: bool = False

    @property
    def rate_hz(self) -> float | None:
        """The nominal rate."""
        return self.channels[0].rate_hz

    def to_json(self) -> dict[str, Any]:
        """Its entry in the run's header."""
        channels = [{"name": c.name, "unit": c.unit} for c in self.channels]
        facts = {"name": self.name, "rate_hz": self.rate_hz, "per_cycle": self.per_cycle}
        return {**facts, "channels": channels}

    @staticmethod
    def from_json(entry: dict[str, Any]) -> "StoredClock":
        """The clock of an `entry` in a run's header: the inverse of `to_json`."""
        name, rate = entry["name"], entry["rate_hz"]
        channels = tuple(Channel(c["name"], c["unit"], rate, name) for c in entry["channels"])
        return StoredClock(name, channels, entry["per_cycle"])


def begin_database(db: sqlite3.Connection) -> None:
    """Give an empty database the format's tables, in a transaction that is left open."""
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute(f"PRAGMA user_version = {FORMAT}")
    db.execute("PRAGMA auto_vacuum = INCREMENTAL")
    db.executescript(f"BEGIN; {SCHEMA}")


def is_run(path: PathLike) -> bool:
    """Whether `path` is a run's folder."""
    try:
        return (Path(path) / DATABASE).is_file()
    except OSError:
        return False


def checksum(fields: Sequence[Any]) -> int:
    """CRC-32 of a row: numbers as little-endian doubles, text as UTF-8, and NULL as nothing."""
    crc = 0
    for field in fields:
        if isinstance(field, int | float):
            field = struct.pack("<d", field + 0.0)  # SQLite does not keep the sign of a zero
        elif isinstance(field, str):
            field = field.encode()
        crc = zlib.crc32(field or b"", crc)
    return crc


def sealed(*fields: Any) -> tuple[Any, ...]:
    """A row to store: its fields, then their checksum."""
    return (*fields, checksum(fields))


def intact(row: Sequence[Any]) -> bool:
    """Whether a stored row is as it was written."""
    return bool(row[-1] == checksum(row[:-1]))

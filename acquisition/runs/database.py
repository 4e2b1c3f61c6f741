"""Opening a run's database, wherever it lies and whatever state it is in."""

import json
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Literal
from urllib.parse import quote

from rigbench.acquisition.runs.layout import DATABASE, WAL, intact, sealed
from rigbench.core.errors import InputError

_NO_LOCKS = "win32-none" if sys.platform == "win32" else "unix-none"
_READ_ONLY_PLACE = (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_IOERR)
_MAX_PROBES = 100_000


def uri(file: Path, query: str) -> str:
    """SQLite's URI for a file. The empty authority lets a Windows network path through.

    Args:
        file: The database.
        query: SQLite's parameters, such as `mode=ro`.
    """
    path = file.absolute().as_posix()
    return f"file://{quote(path if path.startswith('/') else '/' + path, safe='/:')}?{query}"


@contextmanager
def reading(folder: Path) -> Iterator[sqlite3.Connection]:
    """A connection for one short read. Holding it would hold back the recorder's checkpoints."""
    try:
        with closing(_connect_to_newest(folder)[0]) as db:
            yield db
    except sqlite3.DatabaseError as error:
        cure = "copy the whole folder again, or restore it from a backup"
        raise InputError(f"the run cannot be read ({error})", file=folder, cure=cure) from None


def has_wal(folder: Path) -> bool:
    """Whether a write-ahead log with something in it lies beside the database."""
    try:
        return (folder / WAL).stat().st_size > 0
    except OSError:
        return False


def has_stale_wal(folder: Path) -> bool:
    """Whether the write-ahead log is older than the database file, so that `reading` ignores it."""
    try:
        db, stale = _connect_to_newest(folder)
    except sqlite3.DatabaseError:
        return False
    db.close()
    return stale


def note_without_wal(folder: Path, name: str) -> Any:
    """The note `name` in the database file alone. In a sound run it is never the newer one."""
    try:
        with closing(_connect(folder / DATABASE, "immutable=1")) as db:
            return get_note(db, name)
    except sqlite3.DatabaseError:
        return None


def _connect_to_newest(folder: Path) -> tuple[sqlite3.Connection, bool]:
    """A connection, and whether the log is stale. SQLite would lay any log over any database."""
    file = folder / DATABASE
    alone = note_without_wal(folder, "written") if has_wal(folder) else None
    try:
        db = _connect(file, "mode=ro")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode & 0xFF not in _READ_ONLY_PLACE:
            raise
        db = _connect_without_writing(file)
    if alone and (logged := get_note(db, "written")) and logged["seq"] < alone["seq"]:
        db.close()
        return _connect(file, "immutable=1"), True
    return db, False


def _connect_without_writing(file: Path) -> sqlite3.Connection:
    """On read-only media SQLite cannot make the index of a write-ahead log, except in memory."""
    if file.with_name(WAL).exists():
        return _connect(file, f"mode=ro&vfs={_NO_LOCKS}", "PRAGMA locking_mode = EXCLUSIVE")
    return _connect(file, "immutable=1")


def _connect(file: Path, query: str, *pragmas: str) -> sqlite3.Connection:
    db = sqlite3.connect(uri(file, query), uri=True, timeout=10, isolation_level=None)
    db.text_factory = lambda text: text.decode(errors="replace")
    try:
        # writable_schema writes nothing here: it lets SQLite open a file that was cut short.
        for setting in (*pragmas, "PRAGMA writable_schema = ON", "PRAGMA trusted_schema = OFF"):
            db.execute(setting)
        db.execute("BEGIN")
        db.execute("SELECT count(*) FROM sqlite_master").fetchone()
    except sqlite3.Error:
        db.close()
        raise
    return db


def intact_rows(
    db: sqlite3.Connection, table: Literal["stream", "events"], after: int, last: int
) -> Iterator[tuple[Any, ...]]:
    """The rows of a table whose checksums hold, in order, skipping damaged pages.

    Args:
        db: The run's database.
        table: The table's name.
        after: The row number to start beyond.
        last: Roughly the row number at which to give up, or 0 if that is not known.
    """
    # One row a query, or the module would read ahead and drop a good row before a bad one.
    query = f"SELECT * FROM {table} WHERE rowid > ? LIMIT 1"
    give_up = last or after + _MAX_PROBES
    while after <= give_up:
        try:
            stored = db.execute(query, (after,)).fetchone()
        except sqlite3.DatabaseError:
            after += 1
            continue
        if stored is None:
            return
        if intact(stored) and stored[0] > after:
            after = stored[0]
            give_up = last or after + _MAX_PROBES
            yield stored
        else:
            after += 1


def pragma(db: sqlite3.Connection, name: str) -> Any:
    """The first value that `PRAGMA name` answers."""
    return db.execute(f"PRAGMA {name}").fetchone()[0]


def get_note(db: sqlite3.Connection, name: str) -> Any:
    """The value of the note `name`, or None if it is absent or damaged."""
    try:
        row = db.execute("SELECT * FROM notes WHERE name = ?", (name,)).fetchone()
    except sqlite3.DatabaseError:
        return None
    return json.loads(row[1]) if row and intact(row) else None


def put_note(db: sqlite3.Connection, name: str, value: Any) -> None:
    """Store `value` as JSON in the note `name`, replacing any earlier one."""
    db.execute("REPLACE INTO notes VALUES (?, ?, ?)", sealed(name, json.dumps(value)))

"""Detecting that a run holds less than it once did, and storing a warning of that.

SQLite silently ignores a damaged or missing write-ahead log, and what remains looks like a shorter
run. The evidence is the high-water mark, the live analysis's checkpoint, and the database file
without its log. Each is read before the run, so that a growing run never seems to shrink.
"""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from rigbench.acquisition.runs import checkpoint, database, highwater
from rigbench.acquisition.runs.database import get_note, pragma, put_note, reading
from rigbench.acquisition.runs.layout import DATABASE, SHM, WAL, intact
from rigbench.acquisition.runs.stream import Cursor, Row, end_of
from rigbench.core.errors import InputError
from rigbench.core.files import unused

_CURE = "If the original is at hand, copy it with rigbench backup."
_COPIED = "its files were copied at different moments"
_CAUSE = f"{_COPIED}, or {WAL} is missing or damaged"
_MOST_CHECKED_BYTES = 32_000_000


def stored_warnings(db: sqlite3.Connection) -> list[str]:
    """The losses that were found before the run was last written to, as sentences."""
    return list((get_note(db, "losses") or {}).get("warnings", ()))


def store_warnings(db: sqlite3.Connection, losses: Sequence[str], analysed: Cursor) -> None:
    """Add to `stored_warnings`.

    Args:
        db: The run's database.
        losses: The warnings, as `find` gives them.
        analysed: The checkpoint's cursor, which `find` then no longer takes as evidence.
    """
    if losses:
        warnings = list(dict.fromkeys([*stored_warnings(db), *losses]))
        put_note(db, "losses", {"warnings": warnings, "analysed": asdict(analysed)})


def find(folder: Path) -> list[str]:
    """The losses that the run's files show now, as sentences."""
    mark, analysed = highwater.load(folder), checkpoint.peek(folder).cursor
    has_wal = database.has_wal(folder)
    stale = has_wal and database.has_stale_wal(folder)
    in_file = Cursor(**((has_wal and database.note_without_wal(folder, "written")) or {}))
    with reading(folder) as db:
        held = end_of(db)
        if (get_note(db, "losses") or {}).get("analysed") == asdict(analysed):
            analysed = Cursor()
        warnings = list(_shortfall(db, held, mark, analysed))
        maybe_lost = f"The run may have lost data after {held.time:.2f} s"
        if stale:
            cause = f"{_COPIED}, and {WAL} was older than {DATABASE}"
            warnings.append(f"{maybe_lost}: {cause}. {_CURE}")
        elif has_wal and not _follows_on(db, in_file, held):
            lost = f"The run has lost some of its data before {held.time:.2f} s"
            warnings.append(f"{lost}: {_COPIED}, or are damaged. {_CURE}")
        elif not (warnings or mark or has_wal) and _needs_wal(db):
            cause = f"it was not closed, and {WAL}, which held its end, is missing or empty"
            warnings.append(f"{maybe_lost}: {cause}. {_CURE}")
    return warnings


def _shortfall(
    db: sqlite3.Connection, held: Cursor, mark: highwater.HighWaterMark | None, analysed: Cursor
) -> Iterator[str]:
    """Warn of rows that the mark or the checkpoint has seen, and the database lacks."""
    seq, time = max((analysed.seq, analysed.time), (mark.seq, mark.time) if mark else (0, 0.0))
    with suppress(sqlite3.DatabaseError):
        if seq > (held.seq or db.execute("SELECT max(seq) FROM stream").fetchone()[0] or 0):
            lost = f"its data from {held.time:.2f} s to at least {time:.2f} s"
            yield f"The run holds less than it once did, and has lost {lost}: {_CAUSE}. {_CURE}"
        elif mark and mark.event > highwater.last_event(db):
            lost = f"its last events, after {held.time:.2f} s"
            yield f"The run holds less than it once did, and has lost {lost}: {_CAUSE}. {_CURE}"


def _follows_on(db: sqlite3.Connection, in_file: Cursor, held: Cursor) -> bool:
    """Whether the rows in the log carry on from those in the database file, without a break."""
    cursor, checked = Cursor(in_file.seq, list(in_file.tails)), 0
    try:
        for stored in db.execute("SELECT * FROM stream WHERE seq > ?", (in_file.seq,)):
            row = Row(*stored[:-1])
            if not intact(stored) or row.previous > cursor.tail(row.clock)[0]:
                return False
            cursor.advance(row.clock, row.seq, row.stop)
            checked += len(row.data)
            if checked > _MOST_CHECKED_BYTES:
                return True
    except sqlite3.DatabaseError:
        return False
    return cursor.seq >= held.seq


def _needs_wal(db: sqlite3.Connection) -> bool:
    closed = (get_note(db, "state") or {}).get("closed")
    return not closed and pragma(db, "journal_mode") == "wal"


def make_writable(folder: Path) -> None:
    """Prepare a run with losses for a writer, or refuse if writing would harm what is left."""
    sound = False
    with reading(folder) as db, suppress(sqlite3.DatabaseError):
        sound = pragma(db, "quick_check(1)") == "ok"
    if not sound:
        cause = "the run has lost data, and its database is too damaged to be written to"
        cure = "copy what is left with rigbench backup, and carry on with the copy"
        raise InputError(cause, file=folder, cure=cure)
    if database.has_stale_wal(folder):  # SQLite would write it over the newer data
        try:
            (folder / SHM).unlink(missing_ok=True)
            (folder / WAL).rename(unused(folder / f"earlier-{WAL}"))
        except OSError as error:
            cause, cure = f"cannot be moved ({error.strerror})", "close the program that holds it"
            raise InputError(cause, file=folder / WAL, cure=cure) from None

"""Whether a run's checkpoint belongs to its data, and keeping one that does not."""

import sqlite3
from contextlib import suppress
from pathlib import Path

from rigbench.acquisition.runs import checkpoint
from rigbench.acquisition.runs.database import reading
from rigbench.acquisition.runs.stream import Cursor, end_of, row_at
from rigbench.core.errors import InputError
from rigbench.core.files import unused

RESULTS_FILE = "analysis.json"


def is_ahead(folder: Path, cursor: Cursor) -> bool:
    """
    Args:
        folder: The run's folder.
        cursor: The checkpoint's.
    """
    if not cursor.seq:
        return False
    with reading(folder) as db:
        if max(end_of(db).seq, _last_seq(db)) < cursor.seq:
            return True
        return any(_differs(db, clock, *tail) for clock, tail in enumerate(cursor.tails))


def _last_seq(db: sqlite3.Connection) -> int:
    """The last row's number, in case the note of what was written is damaged."""
    with suppress(sqlite3.DatabaseError):
        return int(db.execute("SELECT coalesce(max(seq), 0) FROM stream").fetchone()[0])
    return 0


def _differs(db: sqlite3.Connection, clock: int, seq: int, stop: float) -> bool:
    """A row that was pruned or is damaged proves nothing."""
    with suppress(sqlite3.DatabaseError):
        if row := row_at(db, seq):
            return (row.clock, row.stop) != (clock, stop)
    return False


def set_aside(folder: Path) -> None:
    """Rename the checkpoint and its results, which may be all that is left of some samples."""
    for name in (RESULTS_FILE, checkpoint.FILE):
        if (file := folder / name).exists():
            try:
                file.rename(unused(file.with_name(f"earlier-{name}")))
            except OSError as error:
                cause = f"cannot be set aside ({error.strerror})"
                raise InputError(cause, file=file, cure="close the program that holds it") from None

"""A consistent copy of a run's database and checkpoint, also while it is being recorded.

Rows that can no longer change are copied in short reads, which hold nothing back. One last read
takes the rest, and its moment is that of the copy. Since rows are copied and not pages, the copy of
a damaged database is a sound one that lacks the damaged rows.
"""

import errno
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict
from itertools import takewhile
from pathlib import Path
from typing import Any

from rigbench.acquisition.runs import checkpoint, data_loss, highwater, overview, stream
from rigbench.acquisition.runs.database import get_note, intact_rows, put_note, reading
from rigbench.acquisition.runs.layout import DATABASE, StoredClock, begin_database, intact
from rigbench.acquisition.runs.lock import is_being_written
from rigbench.acquisition.runs.reader import DAMAGED_EVENTS, Run
from rigbench.core.files import new_file
from rigbench.core.log import Progress

_BYTES_AT_ONCE = 8_000_000
_ROWS_AT_ONCE = 5000
_NOTES = ("header", "state", "written", "specimen", "pruned", "losses", "backup")

Stored = tuple[Any, ...]
"""A row with its checksum."""


def copy_run(run: Run, target: Path, progress: Progress) -> Counter[str]:
    """Copy a run's database and checkpoint.

    Args:
        run: The original.
        target: An existing folder.

    Returns:
        The number of samples copied, by clock.
    """
    lost = data_loss.find(run.folder)
    with new_file(target / DATABASE) as scratch, closing(sqlite3.connect(scratch)) as db:
        db.execute("PRAGMA journal_mode = OFF")
        begin_database(db)
        copier = _Copier(run, db)
        for _ in range(2):  # the second takes what was recorded during the first
            copier.copy_settled(progress)
        analysis = copier.copy_the_rest()
        data_loss.store_warnings(db, [*lost, *copier.damage], checkpoint.parse(analysis).cursor)
        db.commit()
        highwater.save(target, db, stream.end_of(db))
    if analysis:
        checkpoint.write(target, analysis)
    return copier.samples


class _Copier:
    """Copies row by row. Its commits wait for the disk, so no backlog delays the recorder's."""

    def __init__(self, run: Run, target: sqlite3.Connection) -> None:
        self._run, self._target = run, target
        self._cursor = stream.Cursor()
        levels = [(i, level) for i, k in enumerate(run.clocks) for level in overview.levels(k)]
        self._last_bins = dict.fromkeys(levels, -1 << 62)
        self.samples = Counter[str]()
        self.damage: list[str] = []

    def copy_settled(self, progress: Progress) -> None:
        """Copy the rows that pruning is done with, and the overview so far."""
        folder = self._run.folder
        with reading(folder) as db:
            last = stream.end_of(db).seq
            settled = (get_note(db, "pruned") or 0) if self._run.snapshots else last
        while self._cursor.seq < settled:
            with reading(folder) as db:
                rows = intact_rows(db, "stream", self._cursor.seq, settled)
                batch = list(_batch(takewhile(lambda stored: stored[0] <= settled, rows)))
            if not batch:
                break
            self._add_rows(batch)
            progress("Copying", min(self._cursor.seq / (last or settled), 1.0))
        for key in self._last_bins:
            more = True
            while more:
                with reading(folder) as db:
                    bins, more = self._next_bins(db, key)
                self._add_bins(bins)

    def copy_the_rest(self) -> bytes:
        """Copy all else in one read. Returns a checkpoint between the pruned rows and the end."""
        folder = self._run.folder
        while True:
            recording, analysis = is_being_written(folder), checkpoint.read(folder)
            with reading(folder) as db:
                fits = (get_note(db, "pruned") or 0) <= checkpoint.parse(analysis).cursor.seq
                if fits or checkpoint.read(folder) == analysis:
                    self._copy_from(db, recording)
                    return analysis

    def _copy_from(self, db: sqlite3.Connection, recording: bool) -> None:
        written = stream.end_of(db)
        rows = intact_rows(db, "stream", self._cursor.seq, written.seq)
        while batch := list(_batch(rows)):
            self._add_rows(batch)
        for key in self._last_bins:
            more = True
            while more:
                bins, more = self._next_bins(db, key)
                self._add_bins(bins)
        self._copy_events(db)
        notes, state = _notes(db), get_note(db, "state")
        with self._writing() as target:
            target.executemany("REPLACE INTO notes VALUES (?, ?, ?)", notes)
            if written.seq < self._cursor.seq:  # that note is damaged
                put_note(target, "written", asdict(self._cursor))
            if recording and state:
                put_note(target, "backup", {"session": state["session"]})

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        """A transaction of the copy. Its errors must not pass for damage to the original."""
        try:
            with self._target:
                yield self._target
        except sqlite3.Error as error:
            raise OSError(errno.EIO, str(error)) from None

    def _add_rows(self, batch: Iterable[Stored]) -> None:
        with self._writing() as db:
            for stored in batch:
                row = stream.Row(*stored[:-1])
                before = self._cursor.tail(row.clock)[0]
                if row.kind == "omitted" and row.previous < before:  # it has absorbed that mark
                    db.execute("DELETE FROM stream WHERE seq = ? AND kind = 'omitted'", (before,))
                db.execute(stream.INSERT, stored)
                self._cursor.advance(row.clock, row.seq, row.stop)
                self.samples[self._run.clocks[row.clock].name] += row.samples

    def _next_bins(self, db: sqlite3.Connection, key: tuple[int, int]) -> tuple[list[Stored], bool]:
        """Some bins of a clock's level, and whether more follow. The last one may yet change."""
        query = "SELECT * FROM overview WHERE clock = ? AND level = ? AND bin >= ? LIMIT ?"
        first, bins, whole = self._last_bins[key], list[Stored](), True
        try:
            for stored in db.execute(query, (*key, first, _ROWS_AT_ONCE)):
                whole &= intact(stored)
                bins += [stored] if intact(stored) and stored[:2] == key else []
        except sqlite3.DatabaseError:
            whole = False
        self._last_bins[key] = last = max([first, *(stored[2] for stored in bins)])
        if whole:
            return bins, len(bins) == _ROWS_AT_ONCE
        self.damage.append("The run's overview was damaged, so its plots may have holes.")
        if last == first:  # ask again from beyond the damage
            self._last_bins[key] = max(first, 0) + _bins_on_a_page(self._run.clocks[key[0]])
        return bins, self._last_bins[key] * overview.width(key[1]) <= stream.end_of(db).time

    def _add_bins(self, bins: Sequence[Stored]) -> None:
        with self._writing() as db:
            db.executemany("REPLACE INTO overview VALUES (?, ?, ?, ?, ?)", bins)

    def _copy_events(self, db: sqlite3.Connection) -> None:
        last = None
        with suppress(sqlite3.DatabaseError):
            last = highwater.last_event(db)
        rows = intact_rows(db, "events", 0, last or 0)
        with self._writing() as target:
            copied = target.executemany("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?)", rows)
        if max(copied.rowcount, 0) != last:
            self.damage.append(DAMAGED_EVENTS)


def _bins_on_a_page(clock: StoredClock) -> int:
    return max(4096 // (16 * len(clock.channels)), 1)


def _batch(rows: Iterator[Stored]) -> Iterator[Stored]:
    """The next few rows of the stream."""
    size = 0
    for count, stored in enumerate(rows, 1):
        yield stored
        size += len(stored[-2])
        if size > _BYTES_AT_ONCE or count == _ROWS_AT_ONCE:
            return


def _notes(db: sqlite3.Connection) -> list[Stored]:
    """The intact notes. If their table cannot be read through, each is asked for by name."""
    try:
        rows = db.execute("SELECT * FROM notes").fetchall()
    except sqlite3.DatabaseError:
        sessions = (get_note(db, "state") or {}).get("session", 1)
        rows = []
        for name in (*_NOTES, *(f"session {number + 1}" for number in range(sessions))):
            with suppress(sqlite3.DatabaseError):
                rows += db.execute("SELECT * FROM notes WHERE name = ?", (name,)).fetchall()
    return list(filter(intact, rows))

"""Writing a run. The caller holds its lock."""

import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from copy import deepcopy
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rigbench.acquisition.runs import checkpoint, data_loss, highwater, overview, stream
from rigbench.acquisition.runs.database import get_note, put_note
from rigbench.acquisition.runs.layout import DATABASE, StoredClock, begin_database, sealed
from rigbench.acquisition.runs.retention import prune
from rigbench.acquisition.runs.wal import WalKeeper
from rigbench.core.block import Block, Event, Item
from rigbench.core.errors import InputError
from rigbench.core.files import new_file
from rigbench.core.rig.recording import Recording

_LONGEST_ROW_S = 0.5


def create(
    folder: Path, clocks: Sequence[StoredClock], facts: Mapping[str, Any], **notes: Any
) -> None:
    """
    Args:
        folder: The run's folder, which exists.
        clocks: What the run will store.
        facts: The further keys of its header.
        notes: Its first notes, by name.
    """
    try:
        with new_file(folder / DATABASE) as scratch, closing(sqlite3.connect(scratch)) as db:
            begin_database(db)
            put_note(db, "header", {**facts, "clocks": [clock.to_json() for clock in clocks]})
            for name, value in notes.items():
                put_note(db, name, value)
            db.commit()
    except sqlite3.Error as error:
        cure = "free some space, or choose a folder on a local disk"
        raise InputError(f"cannot be written ({error})", file=folder, cure=cure) from None


class Writer:
    """Appends to a run. What `write` has returned from survives a crash or a power cut.

    Writing destroys the signs that a run has lost data, so such a loss is put on record first.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        if lost := data_loss.find(folder):
            data_loss.make_writable(folder)
        self._db = db = sqlite3.connect(folder / DATABASE, timeout=10, check_same_thread=False)
        try:
            db.execute("PRAGMA journal_mode = WAL")
            db.execute("PRAGMA synchronous = FULL")
            self.wal = WalKeeper(db, folder)
            self.clocks = tuple(map(StoredClock.from_json, get_note(db, "header")["clocks"]))
            self.written = stream.end_of(db)
            if db.execute("SELECT 1 FROM stream WHERE seq > ?", [self.written.seq]).fetchone():
                raise sqlite3.DatabaseError("its note of what was written is damaged")
            if lost:
                self._keep_on_record(lost)
        except sqlite3.Error as error:
            db.close()
            cure = "record into a new folder on a local disk"
            raise InputError(f"cannot be written ({error})", file=folder, cure=cure) from None
        self._index = {clock.name: index for index, clock in enumerate(self.clocks)}
        highwater.save(folder, db, self.written)

    def _keep_on_record(self, lost: Sequence[str]) -> None:
        with self._db as db:
            data_loss.store_warnings(db, lost, checkpoint.peek(self.folder).cursor)
            for sentence in lost:
                _add_event(db, Event(self.written.time, "data_lost", sentence.rstrip(".")))

    def write(self, items: Sequence[Item], notes: Mapping[str, Any]) -> None:
        """Store a batch in one transaction: all of it or, if it raises `sqlite3.Error`, none.

        Args:
            items: Blocks, gaps and events.
            notes: The notes to set, by name.
        """
        written = deepcopy(self.written)
        data = [item for item in items if not isinstance(item, Event)]
        with self._db as db:
            for item in stream.joined(data, _LONGEST_ROW_S):
                index = self._index[item.clock]
                clock, previous = self.clocks[index], written.tail(index)[0]
                row = stream.encode(item, clock, index, written.seq + 1, previous)
                db.execute(stream.INSERT, sealed(*row))
                written.advance(index, row.seq, row.stop)
                if isinstance(item, Block):
                    overview.add(db, index, clock, item)
            for event in items:
                if isinstance(event, Event):
                    _add_event(db, event)
            for name, value in {**notes, "written": asdict(written)}.items():
                put_note(db, name, value)
        self.written = written
        highwater.save(self.folder, self._db, written)

    def prune(
        self, policy: Recording, analysed: int, before: float, alarm_times: Sequence[float] = ()
    ) -> bool:
        """Run `retention.prune` in a transaction.

        Args:
            policy: The rig's `[recording]`.
            analysed: The last row that the saved live analysis includes. Later ones stay.
            before: Blocks that end after this time, in s, stay.
            alarm_times: When that analysis saw a change, in s. They count as events.

        Returns:
            Whether more may be due.
        """
        with self._db as db:
            return prune(db, self.clocks, policy, analysed, before, alarm_times)

    def close(self) -> None:
        """Leave one plain file, if there is room and no reader is in the way. Either is valid."""
        self.wal.close()
        with closing(self._db) as db, suppress(sqlite3.Error):
            db.execute("PRAGMA busy_timeout = 1000")
            db.executescript("PRAGMA incremental_vacuum; PRAGMA journal_mode = DELETE")


def _add_event(db: sqlite3.Connection, event: Event) -> None:
    message = event.message.encode(errors="replace").decode()
    row = sealed(highwater.last_event(db) + 1, event.time, event.kind, message, event.channel)
    db.execute("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?)", row)

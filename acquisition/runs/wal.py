"""Keeping SQLite's write-ahead log short, which a reader that never lets go prevents."""

import sqlite3
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from rigbench.acquisition.runs.layout import DATABASE, WAL

LONG_BYTES = 32_000_000
"""A log that nobody holds back stays near 4 MB."""
PATIENCE_S = 5.0
"""rigbench's own readers let go far sooner."""

_USUAL_PAGES = 1000
_QUICK_S = 1.0
_HEADER_BYTES = 32


class WalKeeper:
    """Keeps the write-ahead log of the writer's connection `db` short.

    A second thread moves a long log into the database. Within a commit, as SQLite would do it,
    gigabytes would hold up the writer for long enough to stop the rig.
    """

    def __init__(self, db: sqlite3.Connection, folder: Path) -> None:
        self._db, self._folder = db, folder
        self._thread = ThreadPoolExecutor(1, "log")
        self._folding: Future[bool] | None = None
        self._header, self._since = b"", 0.0
        db.execute(f"PRAGMA journal_size_limit = {LONG_BYTES // 2}")

    def maintain(self) -> str | None:
        """Call it after each commit. Returns a warning while the log is held back."""
        try:
            with (self._folder / WAL).open("rb") as file:
                header, size = file.read(_HEADER_BYTES), file.seek(0, 2)
        except OSError:
            header, size = b"", 0
        long = size > LONG_BYTES
        if not long or header != self._header:  # it changes whenever the log begins again
            self._header, self._since = header, time.monotonic()
        self._db.execute(f"PRAGMA wal_autocheckpoint = {0 if long else _USUAL_PAGES}")
        if not long:
            self._folding = None
            return None
        self._shorten()
        if time.monotonic() - self._since < PATIENCE_S:
            return None
        return (
            f"another program keeps a query open on {DATABASE}, so {WAL} has grown to"
            f" {size / 1e6:.0f} MB and will fill the disk; close that program (such as a database"
            " browser or a script), and the file shrinks again"
        )

    def close(self) -> None:
        """Wait for the second thread."""
        self._thread.shutdown()

    def _shorten(self) -> None:
        if self._folding is None:
            self._folding = self._thread.submit(self._fold)
        elif self._folding.done():
            if self._folding.result():
                self._db.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()
            self._folding = None

    def _fold(self) -> bool:
        """Whether so little is left that the writer can fold the rest."""
        began = time.monotonic()
        try:
            with closing(sqlite3.connect(self._folder / DATABASE)) as db:
                busy, pages, folded = db.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
        except sqlite3.Error:  # a failing disk is reported by the next commit
            return False
        return not busy and folded == pages and time.monotonic() - began < _QUICK_S

"""A reader that keeps a query open makes SQLite's log grow."""

import itertools
import sqlite3
from contextlib import closing

import pytest

from rigbench.acquisition.recorder.storage import Storage
from rigbench.acquisition.runs import open_run, wal
from rigbench.core.rig.recording import Recording
from tests.acquisition.runs.making import check_ramp, new_writer, ramp, state
from tests.workflows.recording.rigs import wait_for

LONG = 600_000


@pytest.fixture(autouse=True)
def short_patience(monkeypatch):
    monkeypatch.setattr(wal, "LONG_BYTES", LONG)
    monkeypatch.setattr(wal, "PATIENCE_S", 1e-6)
    monkeypatch.setattr(wal, "_USUAL_PAGES", 20)


def test_the_cause_is_named_while_it_lasts_and_the_log_shrinks_afterwards(tmp_path):
    numbers = itertools.count()
    with closing(new_writer(tmp_path)) as writer, closing(Storage(writer, Recording())) as storage:

        def warning_after_a_write():
            storage.submit([ramp(5000 * next(numbers), 5000)], state(1.0))
            return storage.warning

        with closing(sqlite3.connect(tmp_path / "run.sqlite")) as outsider:
            cursor = outsider.execute("SELECT * FROM notes")
            warning = wait_for(warning_after_a_write)
            cursor.close()
        assert "another program keeps a query open" in warning
        assert "close that program" in warning
        wait_for(lambda: warning_after_a_write() is None)
        wait_for(lambda: warning_after_a_write() is None and log_bytes(tmp_path) <= LONG)
        assert storage.failure is None
    total = 5000 * next(numbers)
    assert check_ramp(list(open_run(tmp_path).read()), total) == total


def test_a_log_that_nobody_holds_stays_short(tmp_path):
    with closing(new_writer(tmp_path)) as writer:
        for number in range(40):
            writer.write([ramp(5000 * number, 5000)], {})
            assert writer.wal.maintain() is None
            assert log_bytes(tmp_path) < LONG


def log_bytes(folder):
    return (folder / "run.sqlite-wal").stat().st_size

"""A backup holds one moment of a run, whatever the recorder does meanwhile."""

import math
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from rigbench.acquisition.runs import checkpoint, copying, open_run
from rigbench.acquisition.runs.lock import writing
from rigbench.acquisition.runs.writer import Writer
from rigbench.core.block import Event
from rigbench.core.errors import InputError
from rigbench.workflows import backup
from rigbench.workflows.commands import backup as backing_up
from tests.acquisition.runs.making import check_ramp, gaps, new_writer, ramp, ramp_writer, state
from tests.acquisition.runs.test_store import POLICY, edit


@pytest.fixture
def run(tmp_path):
    with closing(ramp_writer(tmp_path / "run", 20)) as writer:
        writer.write([Event(1.0, "marker", "one"), Event(2.0, "marker", "two")], {})
    return tmp_path / "run"


def rows(folder, tables=("notes", "events", "stream", "overview")):
    return {table: edit(folder, f"SELECT * FROM {table}") for table in tables}


def test_a_closed_run_is_copied_row_for_row_with_the_files_beside_it(run, tmp_path, monkeypatch):
    monkeypatch.setattr(copying, "_ROWS_AT_ONCE", 7)
    (run / "photos").mkdir()
    (run / "photos" / "tooth.txt").write_bytes(b"pitting")
    (tmp_path / "empty").mkdir()
    result = backup(run, tmp_path / "empty")
    assert rows(tmp_path / "empty") == rows(run)
    assert (tmp_path / "empty" / "photos" / "tooth.txt").read_bytes() == b"pitting"
    assert (result.warnings, result.samples, result.closed) == ((), {"daq": 10_000}, True)


class Recorder:
    """Each step records 5 s, saves the analysis of it all, and prunes up to there."""

    def __init__(self, writer):
        self.writer, self.samples = writer, 0

    def step(self, *_):
        blocks = [ramp(self.samples + 500 * number, 500) for number in range(10)]
        self.samples += 5000
        self.writer.write(blocks, state(self.samples / 1000, closed=False))
        checkpoint.save(self.writer.folder, checkpoint.Checkpoint(self.writer.written))
        if open_run(self.writer.folder).snapshots:
            self.writer.prune(POLICY, self.writer.written.seq, math.inf)


@pytest.mark.parametrize("raw", ["all", "snapshots"])
def test_a_run_that_grows_and_is_pruned_meanwhile_is_copied_as_of_one_moment(
    tmp_path, monkeypatch, raw
):
    monkeypatch.setattr(copying, "_ROWS_AT_ONCE", 20)
    run, copy = tmp_path / "run", tmp_path / "copy"
    with closing(new_writer(run, raw)) as writer, writing(run):
        recorder = Recorder(writer)
        for _ in range(5):
            recorder.step()

        def between_reads(task, done):
            if task == "Copying":
                recorder.step()
                assert edit(run, "PRAGMA wal_checkpoint(TRUNCATE)") == [(0, 0, 0)]

        result = backup(run, copy, progress=between_reads)
        assert rows(copy, ["stream"]) == rows(run, ["stream"])
    assert recorder.samples > 25_000
    assert result.warnings == (
        f"This is a backup, made at {recorder.samples / 1000} s while the run was being recorded.",
    )
    assert checkpoint.load(copy).cursor == open_run(copy).written()
    ours, theirs = (open_run(folder).window(points=20)["a"] for folder in (copy, run))
    np.testing.assert_array_equal([ours.low, ours.high], [theirs.low, theirs.high])


def test_the_analysis_includes_what_was_pruned_just_after_it_was_read(tmp_path, monkeypatch):
    run, copy, read = tmp_path / "run", tmp_path / "copy", checkpoint.read
    with closing(new_writer(run, "snapshots")) as writer, writing(run):
        recorder, busy = Recorder(writer), []

        def read_and_be_overtaken(folder):
            content = read(folder)
            if folder == run and recorder.samples < 20_000 and not busy:
                busy.append(True)
                recorder.step()
                busy.clear()
            return content

        monkeypatch.setattr(checkpoint, "read", read_and_be_overtaken)
        backup(run, copy)
    assert checkpoint.load(copy).cursor.seq == open_run(copy).written().seq == 40


def test_whichever_page_is_damaged_the_copy_is_sound_and_holds_what_can_be_read(tmp_path):
    run = tmp_path / "run"
    ramp_writer(run, 30, size=400).close()
    whole = (run / "run.sqlite").read_bytes()
    pages = range(3 * 4096, len(whole), 2 * 4096)
    harmed = [whole[:at] + bytes(4096) + whole[at + 4096 :] for at in pages]
    for number, content in enumerate([*harmed, whole[: len(whole) // 2]]):
        (run / "run.sqlite").write_bytes(content)
        copy = tmp_path / str(number)
        result, items = backup(run, copy), list(open_run(run).read())
        copied = list(open_run(copy).read())
        assert check_ramp(copied, 12_000) == check_ramp(items, 12_000)
        assert gaps(copied) == gaps(items)
        assert bool(gaps(items)) == any("data of daq is damaged" in w for w in result.warnings)
        assert edit(copy, "PRAGMA integrity_check") == [("ok",)]


@pytest.mark.parametrize(
    ("harm", "said"),
    [
        ("UPDATE events SET time = 5 WHERE id = 2", "events are damaged"),
        ("UPDATE overview SET crc = 0 WHERE level = 0 AND bin = 3", "overview was damaged"),
        ("UPDATE notes SET crc = 0 WHERE name = 'state'", "state is damaged"),
    ],
)
def test_the_copy_goes_on_saying_what_was_damaged(run, tmp_path, harm, said):
    edit(run, harm)
    assert said in backup(run, tmp_path / "copy").warnings[0]
    assert said in open_run(tmp_path / "copy").warnings[0]


def test_a_damaged_note_of_what_was_written_is_made_anew(run, tmp_path):
    edit(run, "UPDATE notes SET crc = 0 WHERE name = 'written'")
    backup(run, tmp_path / "copy")
    with closing(Writer(tmp_path / "copy")) as writer:
        assert writer.written.seq == 20


@pytest.mark.parametrize("out", ["run", "run/inner", "taken", "taken/file", "taken/file/below"])
def test_nothing_is_overwritten(run, tmp_path, out):
    (tmp_path / "taken").mkdir()
    (tmp_path / "taken" / "file").write_bytes(b"mine")
    before = {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}
    with pytest.raises(InputError):
        backup(run, tmp_path / out)
    assert {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")} == before


def with_free_space(monkeypatch, free):
    usage = shutil.disk_usage(Path.cwd())._replace(free=free)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)


def test_free_space_is_checked_first_and_a_recording_keeps_its_share(run, tmp_path, monkeypatch):
    with_free_space(monkeypatch, 160_000)  # the samples alone take this
    with pytest.raises(InputError, match=r"needs .* MB, and only 0.2 MB"):
        backup(run, tmp_path / "copy")
    with_free_space(monkeypatch, 200_100_000)
    with writing(run), pytest.raises(InputError, match="the recording on this disk"):
        backup(run, tmp_path / "copy")
    assert list(tmp_path.iterdir()) == [run]
    assert backup(run, tmp_path / "copy").closed


def test_a_disk_that_fills_is_blamed_and_leaves_no_copy(run, tmp_path, monkeypatch):
    begin = copying.begin_database

    def on_a_small_disk(db):
        begin(db)
        db.execute("PRAGMA max_page_count = 20")

    monkeypatch.setattr(copying, "begin_database", on_a_small_disk)
    with pytest.raises(InputError, match=r"cannot be written \(.*full") as refusal:
        backup(run, tmp_path / "copy")
    assert (refusal.value.file, list(tmp_path.iterdir())) == (str(tmp_path / "copy"), [run])


@pytest.mark.parametrize("table", ["stream", "events", "overview"])
def test_a_copy_that_reads_back_wrong_does_not_appear(run, tmp_path, monkeypatch, table):
    def onto_a_bad_disk(original, target, progress):
        samples = copying.copy_run(original, target, progress)
        with closing(sqlite3.connect(target / "run.sqlite")) as db, db:
            db.execute(f"UPDATE {table} SET crc = crc + 1")
        return samples

    monkeypatch.setattr(backing_up, "copy_run", onto_a_bad_disk)
    with pytest.raises(InputError, match="does not read back"):
        backup(run, tmp_path / "copy")
    assert list(tmp_path.iterdir()) == [run]

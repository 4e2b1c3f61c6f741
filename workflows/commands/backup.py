"""`backup`: a verified copy of a run, which appears whole or not at all."""

import os
import shutil
import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from rigbench.acquisition.recorder.storage import RESERVE
from rigbench.acquisition.runs import Run, checkpoint, highwater, open_run, requests
from rigbench.acquisition.runs.copy_check import verify_copy
from rigbench.acquisition.runs.copying import copy_run
from rigbench.acquisition.runs.database import pragma, reading
from rigbench.acquisition.runs.layout import DATABASE, SHM, WAL
from rigbench.acquisition.runs.lock import LOCK, is_being_written
from rigbench.core.errors import InputError
from rigbench.core.files import PathLike, inside_served_folder
from rigbench.core.json_keys import JsonResult, Key
from rigbench.core.log import Progress, no_progress
from rigbench.core.result import Tables, data_frame
from rigbench.core.rig.loading import parse_rig
from rigbench.workflows.commands.status import run_warnings

_NOT_COPIED_AS_FILES = {
    DATABASE, WAL, SHM, f"{DATABASE}-journal", highwater.FILE, checkpoint.FILE,
    LOCK, RESERVE, requests.FOLDER,
}  # fmt: skip
_SPARE = 1.05


@dataclass(frozen=True)
class Backup(JsonResult):
    """The result of `backup`.

    Attributes:
        run: The original's folder.
        folder: The copy's.
        simulated: Whether the run is of simulated hardware.
        closed: False if the run was being recorded, or had crashed.
        time: The end of the copy, in s on the run's timeline.
        size_bytes: Of all the copy's files.
        samples: How many were copied, by clock.
        warnings: The run's own, and one for each file that could not be read.
    """

    kind: ClassVar[str] = "backup"
    JSON_KEYS = (
        "run", Key("out", "folder"), "simulated", "closed", Key("time_s", "time"), "size_bytes",
        "samples", "warnings",
    )  # fmt: skip

    run: Path
    folder: Path
    simulated: bool
    closed: bool
    time: float
    size_bytes: int
    samples: dict[str, int]
    warnings: tuple[str, ...]

    def tables(self) -> Tables:
        return {"samples": data_frame(self.samples.items(), columns=["clock", "samples"])}


def backup(run: PathLike, out: PathLike, *, progress: Progress = no_progress) -> Backup:
    """Copy a run and verify the copy, also while it is being recorded.

    The copy is a run like any other. Of a damaged run, it holds what can still be read.

    Args:
        run: The run's folder.
        out: A new or empty folder.
    """
    original, folder = open_run(run), inside_served_folder(out)
    with _new_folder(original, folder) as scratch:
        files = _other_files(original.folder)
        _check_space(original, files, scratch, folder)
        # These come first, so that no analysis among them is newer than the data.
        unread = [text for file in files if (text := _copy_file(file, original.folder, scratch))]
        samples = copy_run(original, scratch, progress)
        copy = open_run(scratch)
        if not verify_copy(copy, samples, progress):
            cause = "the copy does not read back as it was written"
            raise InputError(cause, file=folder, cure="check that disk, or choose another")
        state = copy.state()
        size = sum(file.stat().st_size for file in scratch.rglob("*") if file.is_file())
    warnings = (*run_warnings(copy), *unread)
    return Backup(
        original.folder, folder, copy.simulated, state.closed, state.time, size, dict(samples),
        warnings,
    )  # fmt: skip


@contextmanager
def _new_folder(run: Run, folder: Path) -> Iterator[Path]:
    """A scratch folder, which becomes `folder` only if the block succeeds."""
    try:
        target = folder.resolve()
        if target.is_relative_to(run.folder.resolve()):
            raise InputError("this is in the run itself", file=folder, cure="choose another place")
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise InputError("this exists already", file=folder, cure="name a new folder")
        scratch = target.parent / f".{uuid.uuid4().hex[:8]}.partial.{target.name}"
        scratch.mkdir(parents=True)
        try:
            yield scratch
            with suppress(FileNotFoundError):
                target.rmdir()
            scratch.rename(target)
        except InputError as error:
            if error.file and Path(error.file).is_relative_to(scratch):
                error.file = str(folder)
            raise
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except (OSError, sqlite3.Error) as error:
        cause = f"cannot be written ({getattr(error, 'strerror', None) or error})"
        cure = "free some space, or choose another place"
        raise InputError(cause, file=folder, cure=cure) from None


def _other_files(folder: Path) -> list[Path]:
    """The rig file, curves, results, and whatever the user keeps in the run."""
    entries = (entry for entry in folder.iterdir() if entry.name not in _NOT_COPIED_AS_FILES)
    paths = (file for entry in entries for file in (entry, *entry.rglob("*")))
    return [file for file in paths if ".partial." not in file.name and file.is_file()]


def _check_space(run: Run, files: list[Path], scratch: Path, folder: Path) -> None:
    """On the disk of a run that is being recorded, the copy must not come near stopping the rig."""
    with reading(run.folder) as db:
        pages = pragma(db, "page_count") - pragma(db, "freelist_count")
        needed = _SPARE * pages * pragma(db, "page_size")
    for file in (*files, run.folder / checkpoint.FILE):
        with suppress(OSError):
            needed += file.stat().st_size
    cause = f"the copy needs {needed / 1e6:.1f} MB"
    if is_being_written(run.folder) and scratch.stat().st_dev == run.folder.stat().st_dev:
        kept = 2 * parse_rig(run.rig_text).recording.disk_trip
        needed, cause = needed + kept, f"{cause}, the recording on this disk {kept / 1e6:.1f} MB"
    if needed > (free := shutil.disk_usage(scratch).free):
        cause += f", and only {free / 1e6:.1f} MB of space is free"
        raise InputError(cause, file=folder, cure="free some space, or choose another disk")


def _copy_file(file: Path, source: Path, target: Path) -> str | None:
    """Returns a warning if the file cannot be opened."""
    name = file.relative_to(source)
    try:
        original = file.open("rb")
    except OSError as error:
        return f"{name} cannot be read ({error.strerror}), and is not in the copy."
    with original:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        with (target / name).open("xb") as copy:
            shutil.copyfileobj(original, copy)
            copy.flush()
            os.fsync(copy.fileno())
    return None

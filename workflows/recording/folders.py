"""Claiming a run's folder, and making a new run in it."""

import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

from rigbench.acquisition.recorder.journal import wall_time
from rigbench.acquisition.runs import Run, is_run
from rigbench.acquisition.runs.layout import StoredClock
from rigbench.acquisition.runs.lock import LOCK, writing
from rigbench.acquisition.runs.state import State
from rigbench.acquisition.runs.writer import create
from rigbench.core.errors import InputError
from rigbench.core.files import inside_served_folder, new_file
from rigbench.core.rig.loading import parse_rig
from rigbench.core.rig.model import Rig
from rigbench.core.rig.plan import PLAN_FILE

RIG_FILE = "rig.toml"
LOG_FILE = "recorder.log"


def check_folder(folder: Path, resume: bool) -> None:
    """Raise `InputError` unless `folder` is free for a new run or, with `resume`, holds one."""
    if resume:
        if not is_run(folder):
            raise InputError("there is no run to resume", file=folder, cure="check the path")
    elif is_run(folder):
        cure = "choose another folder, or carry on with --resume"
        raise InputError("this run exists", file=folder, cure=cure)
    elif folder.is_file() or any(not _is_leftover(file) for file in folder.glob("*")):
        raise InputError("this exists already", file=folder, cure="name a new folder for the run")


def _is_leftover(file: Path) -> bool:
    return file.name in (LOCK, LOG_FILE) or ".partial." in file.name


def make_folder(folder: Path) -> None:
    """Make a run's folder, if it is not there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cure = "choose another place"
        raise InputError(f"cannot be made ({error.strerror})", file=folder, cure=cure) from None


@contextmanager
def claimed(folder: Path, resume: bool) -> Iterator[None]:
    """Check, make and lock a run's folder. If no run comes of it, nothing is left behind.

    Args:
        folder: The run's folder.
        resume: Whether it must hold a run already, or else be free for one.
    """
    check_folder(folder, resume)
    existed, ours = folder.exists(), False
    make_folder(folder)
    try:
        with writing(folder):
            ours = True
            check_folder(folder, resume)
            yield
    finally:
        if ours and not is_run(folder):
            with suppress(OSError):
                (folder / LOCK).unlink()
                if not existed:
                    folder.rmdir()


def specimen_table(rig: Rig, folder: Path) -> Path | None:
    """Where `endurance.table` lies for the run in `folder`, if the rig has one."""
    if not (rig.endurance and rig.endurance.table):
        return None
    named = folder.resolve() if folder.name in ("", "..") else folder
    try:
        return inside_served_folder(named.parent / rig.endurance.table)
    except InputError as error:
        cure = "name a table inside it, or serve the folder above"
        raise InputError(error.cause, file=rig.file, place="endurance.table", cure=cure) from None


def rig_of(run: Run) -> Rig:
    """The rig that a run was recorded with."""
    return parse_rig(run.rig_text, run.folder / RIG_FILE)


def portable(rig: Rig) -> tuple[Rig, dict[str, Path]]:
    """Point the rig's S-N curves and its plan at copies in the run.

    Returns:
        The changed rig, and each original file by its name in the run.
    """
    changes: dict[str, str] = {}
    files: dict[str, Path] = {}
    for key, channel in rig.channels.items():
        if channel.fatigue and channel.fatigue.curve:
            name = f"curve-{len(files) + 1}{Path(channel.fatigue.curve).suffix}"
            changes[f"channels.{key}.fatigue.curve"] = name
            files[name] = rig.resolve(channel.fatigue.curve)
    if rig.plan:
        changes["plan.file"], files[PLAN_FILE] = PLAN_FILE, rig.resolve(rig.plan.file)
    return rig.changed(changes), files


def session_note(rig: Rig, state: State, devices: dict[str, str]) -> dict[str, Any]:
    """The notes that begin a session, by name.

    Args:
        state: The state at its start.
        devices: Each device's identity, by its name.
    """
    facts = {"start_s": state.time, "started": wall_time(time.time()), "devices": devices}
    facts |= {"rigbench": metadata.version("rigbench"), "rig": portable(rig)[0].text}
    return {f"session {state.session}": facts, "state": asdict(state)}


def new_run(
    folder: Path, rig: Rig, clocks: Sequence[StoredClock], simulated: bool, notes: dict[str, Any]
) -> None:
    """Create a run: its database, its rig file and copies of its S-N curves and plan.

    Args:
        folder: The claimed folder.
        clocks: What the run will store.
        simulated: Whether the hardware is simulated.
        notes: The first session's, from `session_note`.
    """
    facts = {"started": wall_time(time.time()), "simulated": simulated, "raw": rig.recording.raw}
    create(folder, clocks, facts, **notes)
    stored, copied = portable(rig)
    with new_file(folder / RIG_FILE) as scratch:
        scratch.write_text(stored.text, encoding="utf-8")
    for name, source in copied.items():
        with new_file(folder / name) as scratch:
            shutil.copyfile(source, scratch)

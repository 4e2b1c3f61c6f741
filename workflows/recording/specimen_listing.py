"""Getting a run's specimen into the specimen table, also after a kill or a locked file."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from rigbench.acquisition.runs import open_run, specimen_of
from rigbench.acquisition.runs.lock import is_being_written
from rigbench.acquisition.runs.specimens import add_specimen
from rigbench.acquisition.runs.state import State
from rigbench.analysis.endurance.cycle_counter import EnduranceTest
from rigbench.analysis.endurance.specimen_row import specimen_row
from rigbench.core.errors import InputError
from rigbench.workflows.recording.folders import rig_of, specimen_table

UNLISTED = "unlisted"
"""A file in a run whose specimen, if it has one, may not be in the table yet."""
_LOOK_EVERY_S = 0.02
_FAILURES = (InputError, OSError, sqlite3.Error)


def specimen_note(
    test: EnduranceTest | None, state: State, facts: dict[str, Any]
) -> dict[str, Any] | None:
    """The specimen as the run stores it. None until it has failed or run out.

    Args:
        test: The rig's endurance test, if it has one.
        state: The recording's state.
        facts: The further keys `run`, `simulated` and `started`.
    """
    trip = state.reason if state.outcome == "tripped" else None
    row = specimen_row(test, forced_tare=bool(state.forced_tare), trip=trip) if test else None
    return row | facts if row else None


def list_specimen(folder: Path) -> Path | None:
    """Add a run's specimen to its table, unless it is there. Returns the table, if there is one."""
    run, specimen = open_run(folder), specimen_of(folder)
    table = specimen_table(rig_of(run), folder) if specimen else None
    if specimen and table:
        add_specimen(table, specimen, run.state().endurance.get("listed"))
    (folder / UNLISTED).unlink(missing_ok=True)
    return table


def list_leftovers(folder: Path) -> None:
    """List the specimens of this run and of those beside it that a kill or a lock held back."""
    for flag in sorted(folder.absolute().parent.glob(f"*/{UNLISTED}")):
        with suppress(*_FAILURES):
            if not is_being_written(flag.parent) and specimen_of(flag.parent):
                list_specimen(flag.parent)


@contextmanager
def listed_at_once(folder: Path, test: EnduranceTest | None) -> Iterator[None]:
    """During the block, add the specimen to its table as soon as the run has stored it.

    Args:
        folder: The run's folder.
        test: Its endurance test. Without one, or without a table, this does nothing.
    """
    if test is None or not test.spec.table:
        yield
        return
    done = threading.Event()

    def wait_and_list() -> None:
        with suppress(*_FAILURES):  # the end of the session tries again, and reports
            while not done.wait(_LOOK_EVERY_S):
                if test.verdict and specimen_of(folder):
                    list_specimen(folder)
                    return

    with suppress(OSError):
        (folder / UNLISTED).touch()
    thread = threading.Thread(target=wait_and_list, name="specimen", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()

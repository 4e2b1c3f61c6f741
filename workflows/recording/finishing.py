"""What is left to do once the rig has stopped: the specimen, the analysis, and the last pruning."""

import math
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rigbench.acquisition.runs import open_run, specimen_of
from rigbench.acquisition.runs.state import State
from rigbench.acquisition.runs.writer import Writer
from rigbench.analysis.endurance.uncounted_cycles import uncounted_notes
from rigbench.core.block import Event
from rigbench.core.errors import InputError
from rigbench.core.files import new_file
from rigbench.core.json_keys import json_text
from rigbench.core.log import Progress
from rigbench.core.rig.model import Rig
from rigbench.workflows.recording.live import RESULTS_FILE, LiveAnalysis
from rigbench.workflows.recording.result import RecordResult
from rigbench.workflows.recording.specimen_listing import list_specimen

_WARNING_EVENTS = ("warning", "trip", "device_note", "alert_failed")
_MOST_WARNINGS = 20


def finish(
    writer: Writer, rig: Rig, state: State, disk_failure: str | None, progress: Progress
) -> RecordResult:
    """List the specimen, complete the analysis and prune. What fails here is only a warning.

    Args:
        writer: The run's, still open.
        state: As the recorder left it.
        disk_failure: The disk's fault, if there was one. It makes the outcome a trip.
    """
    folder, warnings = writer.folder, list[str]()
    outcome, reason = state.outcome or "stopped", state.reason
    if disk_failure and outcome != "tripped":
        outcome, reason = "tripped", disk_failure
    specimen, listed_in = specimen_of(folder), None
    with _or_warn(warnings, "The specimen is in the run, but not yet in the table"):
        listed_in = list_specimen(folder)
    if specimen and specimen["note"]:
        warnings.append(f"Specimen: {specimen['note']}.")
    elif notes := uncounted_notes(state.endurance):
        warnings.append(f"The count may be too low: {'; '.join(notes)}.")
    run = open_run(folder)
    live = LiveAnalysis(run)
    live.catch_up(progress)
    analysis = live.result()
    with _or_warn(warnings, "The analysis could not be saved"):
        live.save()
        for scratch in folder.glob(".*.partial.*"):  # of a follower that was ended while saving
            scratch.unlink(missing_ok=True)
        with new_file(folder / RESULTS_FILE, replace=True) as scratch:
            scratch.write_text(json_text(analysis), encoding="utf-8")
        times = [alarm.time for alarm in analysis.alarms]
        while run.snapshots and writer.prune(rig.recording, live.cursor.seq, math.inf, times):
            progress("Removing raw data between snapshots", None)
    events = tuple(run.events())
    return RecordResult(
        folder=folder,
        simulated=run.simulated,
        outcome=outcome,
        reason=reason,
        cycles=state.endurance.get("cycles"),
        specimen=specimen,
        table=listed_in,
        tare=state.tare,
        events=events,
        analysis=analysis,
        warnings=(*warnings, *_event_warnings(events, reason), *analysis.warnings),
    )


def _event_warnings(events: Sequence[Event], reason: str) -> Iterator[str]:
    """A sentence for each alarm but the one that is the `reason` for the end."""
    alarms = [e for e in events if e.kind in _WARNING_EVENTS and e.message not in reason]
    yield from (f"At {e.time:.1f} s: {e.message}." for e in alarms[:_MOST_WARNINGS])
    if len(alarms) > _MOST_WARNINGS:
        yield f"The run's events hold {len(alarms) - _MOST_WARNINGS} more warnings."


@contextmanager
def _or_warn(warnings: list[str], what: str) -> Iterator[None]:
    try:
        yield
    except (InputError, OSError, sqlite3.Error) as error:
        warnings.append(f"{what}: {error}.")

"""`record`: one session of a run, from opening the devices to the last analysis."""

import shutil
import sqlite3
import time
from contextlib import ExitStack, closing, suppress
from datetime import date
from pathlib import Path
from typing import Any

from rigbench.acquisition.alerts import Alerter
from rigbench.acquisition.drivers.bench import Bench
from rigbench.acquisition.recorder.channels import Channels
from rigbench.acquisition.recorder.disk_forecast import hours_left
from rigbench.acquisition.recorder.journal import wall_time
from rigbench.acquisition.recorder.loop import Recorder
from rigbench.acquisition.recorder.os_signals import stop_requests
from rigbench.acquisition.recorder.storage import Storage
from rigbench.acquisition.recorder.supervisor import RecorderHooks
from rigbench.acquisition.runs import open_run, specimen_of
from rigbench.acquisition.runs.layout import StoredClock
from rigbench.acquisition.runs.state import State
from rigbench.acquisition.runs.writer import Writer
from rigbench.analysis.endurance.cycle_counter import CLOCK, EnduranceTest
from rigbench.core.block import Event, Item
from rigbench.core.errors import InputError
from rigbench.core.files import PathLike
from rigbench.core.formatting import span_text
from rigbench.core.log import Progress, no_progress
from rigbench.core.rig.calibration_dates import calibration_warnings
from rigbench.core.rig.loading import RigSource, load_rig
from rigbench.core.rig.model import Rig
from rigbench.core.units import seconds_of
from rigbench.workflows.devices import open_bench
from rigbench.workflows.recording import folders, specimen_listing
from rigbench.workflows.recording.finishing import finish
from rigbench.workflows.recording.live import check_analysis
from rigbench.workflows.recording.result import RecordResult
from rigbench.workflows.recording.resuming import Resumption, resumption
from rigbench.workflows.recording.watchers import watched

RECORDING = "Recording"
"""The beginning of the last progress message before the rig starts."""


def record(
    rig: RigSource,
    out: PathLike,
    *,
    simulate: bool = False,
    duration: float | str | None = None,
    resume: bool = False,
    progress: Progress = no_progress,
) -> RecordResult:
    """Record a rig into a run, while guarding its limits.

    It ends after `duration`, on a trip, at the end of an endurance test, on a request to stop, or
    on Ctrl+C. A trip is a result, not an error.

    Args:
        rig: A rig, or its file.
        out: A new folder for the run.
        simulate: Whether to use simulated hardware.
        duration: In s, or text such as "10 min" (default: no limit).
        resume: Whether to carry on with the run in `out`.
        progress: Not called while the rig runs, since no limit may wait for a screen.
    """
    described, folder, seconds = load_rig(rig), Path(out), seconds_of(duration)
    folders.specimen_table(described, folder)
    specimen_listing.list_leftovers(folder)
    with folders.claimed(folder, resume), ExitStack() as later:
        resumed = resumption(folder, described, simulate) if resume else None
        described = resumed.rig if resumed else described
        session = _Session(described, folder, simulate, resumed)
        progress("Opening the devices", None)
        with (
            closing(session),
            open_bench(described, simulate=simulate, start=session.state.time) as bench,
        ):
            session.record(bench, seconds, later, progress)
        assert session.writer
        return finish(session.writer, described, session.state, session.disk_failure, progress)


def prepare(rig: Rig, bench: Bench, state: State) -> tuple[Channels, EnduranceTest | None, bool]:
    """Build the channels and the endurance test, so that a fault in the rig file shows early.

    Args:
        bench: Its devices need not be open.
        state: Holds the tares and the counters, which the results update in place.

    Returns:
        Those two, and whether the live analysis can raise alarms.
    """
    channels = Channels(rig, bench.channels, state.tare)
    # A run of an earlier release may hold a mistake in [conditioning], which cannot be changed.
    analysed = rig.changed({"conditioning": None}) if state.session > 1 else rig
    watches = check_analysis(list(channels.by_key.values()), analysed)
    if rig.endurance is None:
        return channels, None, watches
    return channels, EnduranceTest(rig, rig.endurance, channels.by_key, state.endurance), watches


class _Session:
    """The parts that a recorder needs around it, in the order in which they start and end."""

    def __init__(self, rig: Rig, folder: Path, simulate: bool, resumed: Resumption | None) -> None:
        self._rig, self._folder, self._simulate, self._resumed = rig, folder, simulate, resumed
        self.state = resumed.state if resumed else State(1, 0.0, time.time(), time.monotonic())
        self.writer: Writer | None = None
        self.disk_failure: str | None = None
        self._alerts = Alerter(rig, folder.resolve().name, simulate)

    def record(
        self, bench: Bench, duration: float | None, later: ExitStack, progress: Progress
    ) -> None:
        """Record until the session ends. `later` closes the run's writer."""
        rig, folder, state = self._rig, self._folder, self.state
        channels, test, watches = prepare(rig, bench, state)
        per_cycle = [StoredClock(CLOCK, test.columns, per_cycle=True)] if test else []
        clocks = [*channels.clocks, *per_cycle]
        notes = folders.session_note(rig, state, bench.devices)
        if self._resumed is None:
            folders.new_run(folder, rig, clocks, self._simulate, notes)
        self.writer = writer = later.enter_context(closing(Writer(folder)))
        hours = hours_left(clocks, rig, shutil.disk_usage(folder).free)
        lasts = f"the disk will last {span_text(hours)}"
        opening = self._opening(writer, clocks, bench, notes, lasts)
        if duration and duration / 3600 > hours:
            text = f"{lasts}, which is less than the duration"
            opening.append(Event(state.time, "warning", text))
        started = open_run(folder).started
        facts = {"run": folder.resolve().name, "simulated": self._simulate, "started": started}
        look_back = rig.diagnostics.longest_confirmation if rig.diagnostics else 0.0
        progress(f"{RECORDING}; {lasts}", None)
        with (
            stop_requests() as stop_reasons,
            specimen_listing.listed_at_once(folder, test),
            closing(Storage(writer, rig.recording, look_back)) as storage,
            watched(folder, state.session, bench.clock, storage, watches) as watcher,
        ):
            hooks = RecorderHooks(
                self._alerts,
                stop_reasons,
                watcher.health_checks,
                lambda: specimen_listing.specimen_note(test, state, facts),
                watcher.alarms,
            )
            Recorder(bench, channels, storage, state, test, hooks).run(opening, notes, duration)
        self.disk_failure = storage.failure

    def _opening(
        self,
        writer: Writer,
        clocks: list[StoredClock],
        bench: Bench,
        notes: dict[str, Any],
        remark: str,
    ) -> list[Item]:
        """The session's first events and gaps. A run-out gives way to what the session finds."""
        now, began = self.state.time, f"at {wall_time(time.time())}; {remark}"
        items: list[Item] = [Event(now, "start", f"Started {began}")]
        if self._resumed:
            if list(writer.clocks) != clocks:
                cause = "the devices' channels or rates differ from the run's"
                raise InputError(cause, file=self._folder, cure="restore them, or record a new run")
            resume = Event(now, "resume", f"Resumed {began}")
            items = self._resumed.opening(resume, clocks, writer.written, bench.devices)
            if runout := specimen_of(self._folder):
                self.state.endurance["listed"] = runout
            notes["specimen"] = None
        for sentence in calibration_warnings(self._rig, date.today()):
            items.append(Event(now, "calibration", sentence.rstrip(".")))
            sensor = sentence.partition(" is ")[0]
            others = [old for old in self.state.doubts if not old.startswith(f"{sensor} is ")]
            self.state.doubts[:] = [*others, sentence]
        return items

    def close(self) -> None:
        """Let the last alerts go out, which may take seconds, and note how they fared."""
        self._alerts.close()
        if self.writer and (events := self._alerts.events(self.state.time)):
            with suppress(sqlite3.Error):
                self.writer.write(events, {})

"""How the alarms of the live analysis reach the recorder, which must never wait for them."""

import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from rigbench.acquisition.recorder.storage import Storage
from rigbench.acquisition.runs import checkpoint, open_run
from rigbench.core.clock import Clock, VirtualClock
from rigbench.core.supervision import AnalysisAlarm, HealthCheck
from rigbench.workflows.recording.follower import Restarts, followed, replace_checkpoint_if_ahead
from rigbench.workflows.recording.live import LiveAnalysis

_LOOK_EVERY_S = 0.2
_SIMULATED_STEP_S = 0.5
_UNWATCHED = "so it cannot warn or stop the rig just now; the channels' limits still hold"


class FollowerWatcher:
    """Looks at what the follower's process has saved.

    Args:
        folder: The run's folder.
        clock: The run's timeline.
        restarts: How that process fares.
        watches: Whether its analysis can raise alarms, so that its lag or death is one too.
    """

    def __init__(self, folder: Path, clock: Clock, restarts: Restarts, watches: bool) -> None:
        self._folder, self._clock, self._restarts, self._watches = folder, clock, restarts, watches
        self._analysed = clock.now()
        # Those of the last session, so that a test whose target is met does not start again.
        self._alarms = checkpoint.peek(folder).alarms if watches else ()

    def look(self) -> None:
        """Read the follower's latest word. Call it from another thread than the recorder's."""
        with suppress(OSError):
            saved = checkpoint.parse((self._folder / checkpoint.ALARMS_FILE).read_bytes())
            if saved.cursor.seq:
                self._alarms, self._analysed = saved.alarms, max(self._analysed, saved.cursor.time)

    def alarms(self) -> Sequence[AnalysisAlarm]:
        """Those of the latest saved analysis."""
        return self._alarms

    def health_checks(self) -> list[HealthCheck]:
        """Whether the analysis lives, and keeps up."""
        problem = None
        if self._watches and self._restarts.dead:
            problem = f"the live analysis has died, {_UNWATCHED}"
        elif self._watches and self._clock.now() - self._analysed > checkpoint.LAGGING_S:
            problem = f"the live analysis is over {checkpoint.LAGGING_S:g} s behind, {_UNWATCHED}"
        return [HealthCheck("follower", self._restarts.warning), HealthCheck("watch", problem)]


class SimulationWatcher:
    """Runs the live analysis in the recorder's own thread, where simulated time waits for it.

    A simulation that is faster than real time would leave a follower's process behind, and so
    stop later than the real rig.
    """

    def __init__(self, folder: Path, clock: Clock, storage: Storage) -> None:
        self._clock, self._storage = clock, storage
        self._live = LiveAnalysis(open_run(folder))
        self._step_at = self._save_at = 0.0
        self._alarms: Sequence[AnalysisAlarm] = ()
        self._problem: str | None = None

    def alarms(self) -> Sequence[AnalysisAlarm]:
        """Those of all that is recorded, give or take half a simulated second."""
        if self._clock.now() >= self._step_at and not self._problem:
            self._step_at = self._clock.now() + _SIMULATED_STEP_S
            try:
                self._step()
            except Exception as error:  # whatever it is, the limits must go on being checked
                self._problem = f"the live analysis has failed ({error}), {_UNWATCHED}"
        return self._alarms

    def _step(self) -> None:
        self._storage.flush()
        for _ in self._live.steps():
            pass
        self._alarms = self._live.result().alarms
        if (began := time.monotonic()) >= self._save_at:
            self._live.save()
            self._save_at = began + max(1.0, 10 * (time.monotonic() - began))

    def health_checks(self) -> list[HealthCheck]:
        """Whether the analysis works."""
        return [HealthCheck("watch", self._problem)]


@contextmanager
def _without_old_alarms(folder: Path) -> Iterator[None]:
    """The follower's file of alarms belongs to one session."""

    def remove() -> None:
        with suppress(OSError):
            (folder / checkpoint.ALARMS_FILE).unlink()

    remove()
    try:
        yield
    finally:
        remove()


@contextmanager
def watched(
    folder: Path, session: int, clock: Clock, storage: Storage, watches: bool
) -> Iterator[FollowerWatcher | SimulationWatcher]:
    """Keep the live analysis running during the block.

    Args:
        folder: The run's folder.
        session: The number of the session that is about to be recorded.
        clock: The run's timeline.
        storage: What writes the run.
        watches: Whether the analysis can raise alarms.
    """
    if watches and isinstance(clock, VirtualClock):
        replace_checkpoint_if_ahead(folder)
        yield SimulationWatcher(folder, clock, storage)
        return
    with _without_old_alarms(folder), followed(folder, session) as restarts:
        watcher, done = FollowerWatcher(folder, clock, restarts, watches), threading.Event()

        def keep_looking() -> None:
            while watches and not done.wait(_LOOK_EVERY_S):
                watcher.look()

        thread = threading.Thread(target=keep_looking, name="watcher", daemon=True)
        thread.start()
        try:
            yield watcher
        finally:
            done.set()
            thread.join()

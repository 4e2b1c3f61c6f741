"""What the recorder watches besides the samples: requests, the disk, health, the wall clock."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from rigbench.acquisition.alerts import Alerter
from rigbench.acquisition.recorder.interlock import Interlock, Phase
from rigbench.acquisition.recorder.journal import Journal, acknowledge, wall_time
from rigbench.acquisition.recorder.levels import Alarm
from rigbench.acquisition.recorder.os_signals import BY_THE_OPERATOR
from rigbench.acquisition.recorder.storage import Storage
from rigbench.acquisition.recorder.taring import Taring, tareable_channels
from rigbench.acquisition.runs.requests import Request
from rigbench.core.block import Event
from rigbench.core.rig.model import Rig
from rigbench.core.supervision import AnalysisAlarm, CycleCounter, HealthCheck, Outcome

_WALL_JUMP_S = 2.0
_OF_THE_ANALYSIS = "analysis: "


@dataclass(frozen=True)
class RecorderHooks:
    """The recorder's links to the rest of the program. None of them may block.

    Attributes:
        alerts: Gets every event, and a heartbeat in each turn.
        stop_reasons: Adding one, from any thread, ends the session.
        health_checks: Gives those of other parts, such as the live analysis.
        specimen: Gives the specimen's row, once the endurance test has ended.
        analysis_alarms: Gives those that the live analysis has in force.
    """

    alerts: Alerter
    stop_reasons: Sequence[str] = ()
    health_checks: Callable[[], Iterable[HealthCheck]] = tuple
    specimen: Callable[[], dict[str, Any] | None] = lambda: None
    analysis_alarms: Callable[[], Iterable[AnalysisAlarm]] = tuple


class Supervisor:
    """Obeys requests, and warns or stops the rig for causes other than a channel's limits.

    Attributes:
        end_session_at: When it stopped the rig and asked for the session to end, in s.
    """

    def __init__(
        self,
        rig: Rig,
        interlock: Interlock,
        journal: Journal,
        taring: Taring,
        storage: Storage,
        hooks: RecorderHooks,
    ) -> None:
        self._rig, self._interlock, self._journal = rig, interlock, journal
        self._taring, self._storage, self._hooks = taring, storage, hooks
        self.end_session_at = math.inf
        self._wall_offset = time.time() - time.monotonic()

    @property
    def _now(self) -> float:
        return self._journal.clock.now()

    def check(self, counter: CycleCounter | None) -> None:
        """Call it once in each turn of the loop, with the endurance test if there is one."""
        if self._hooks.stop_reasons:
            self._obey_signal(self._hooks.stop_reasons[0])
        while self._storage.requests:
            self._obey(self._storage.requests.popleft())
        self._watch_disk()
        self._watch_health(counter)
        self._watch_analysis()
        self._watch_wall_clock()

    def _obey_signal(self, reason: str) -> None:
        """An end that nobody at the rig asked for is worth an alert."""
        if self._interlock.phase is not Phase.STOPPED and reason != BY_THE_OPERATOR:
            event = Event(self._now, "warning", f"the test was stopped: {reason}")
            self._hooks.alerts.notify(event)
        self._end_session("stopped", reason)

    def _watch_health(self, counter: CycleCounter | None) -> None:
        checks = [*self._hooks.health_checks(), HealthCheck("log", self._storage.warning)]
        if counter and self._interlock.phase is not Phase.STOPPED:
            checks += counter.health_checks(self._interlock.running_times)
        for source, problem, trips in checks:
            if problem and trips:
                self._interlock.handle([Alarm(source, Event(self._now, "trip", problem))])
            else:
                self._journal.warn_while(source, problem)

    def _watch_analysis(self) -> None:
        """An alarm trips the rig once, so that a run can be resumed after an inspection."""
        if self._interlock.phase is Phase.STOPPED:
            return
        state = self._journal.state
        alarms = {_OF_THE_ANALYSIS + each.key: each for each in self._hooks.analysis_alarms()}
        for source in state.alarms.keys() - alarms.keys():
            if source.startswith(_OF_THE_ANALYSIS):
                self._journal.warn_while(source, None)
        for source, alarm in alarms.items():
            if alarm.completes:
                self._end_session("completed", alarm.text)
            elif alarm.stops and state.stopped_for.get(alarm.key) != alarm.time:
                state.stopped_for[alarm.key] = alarm.time
                self._interlock.handle([Alarm(source, Event(self._now, "trip", alarm.text))])
            else:
                again = "; it has stopped the rig once, and will not do so again" * alarm.stops
                self._journal.warn_while(source, alarm.text + again)

    def _watch_wall_clock(self) -> None:
        offset = time.time() - time.monotonic()
        if abs(jump := offset - self._wall_offset) > _WALL_JUMP_S:
            self._wall_offset = offset
            text = f"The wall clock jumped by {jump:+.0f} s, to {wall_time(time.time())}"
            self._journal.note("wall_clock", f"{text}; the run's timeline is not affected")

    def _watch_disk(self) -> None:
        storage, policy = self._storage, self._rig.recording
        space = f"only {storage.free_bytes / 1e6:.0f} MB of disk space is left"
        if storage.failure or storage.free_bytes < policy.disk_trip:
            cause = storage.failure or f"{space}, less than recording.disk_trip"
            self._end_session("tripped", cause)
        margin = 1.1 if "disk" in self._journal.state.alarms else 1.0
        low = storage.free_bytes < margin * policy.disk_warn
        self._journal.warn_while("disk", space if low else None)

    def _end_session(self, outcome: Outcome, reason: str) -> None:
        """Stop the rig, and end the session without recording what follows."""
        self._interlock.stop(outcome, reason)
        self.end_session_at = min(self.end_session_at, self._now)

    def _obey(self, request: Request) -> None:
        if request.kind == "stop":
            self._end_session("stopped", BY_THE_OPERATOR)
        elif request.kind == "marker":
            self._journal.note("marker", request.text or "Marker")
        elif request.kind == "acknowledge":
            for event in acknowledge(self._journal.state, self._now):
                self._journal.add(event)
        else:
            keys = [key for key in tareable_channels(self._rig) if request.text in ("", key)]
            self._taring.on_request(keys, self._now, request.force)

"""The state machine that holds the stop relay. Nothing else closes or drops it.

    WAITING --- every vital channel is known and within its limits ---> RUNNING
       |                                                                   |
       +--------- a trip, a request, or the end of the test ---> STOPPED <-+

There is no way back from STOPPED: a resumed run has a new interlock.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from enum import Enum, auto

from rigbench.acquisition.drivers.base import StopRelay
from rigbench.acquisition.drivers.worker import HELD_UP_S
from rigbench.acquisition.recorder.journal import Journal
from rigbench.acquisition.recorder.levels import Alarm
from rigbench.acquisition.recorder.limits import Guard
from rigbench.core.block import Event
from rigbench.core.errors import HardwareError
from rigbench.core.supervision import Outcome, RunningTimes

START_UP_HINT = "if that is usual at rest, set its limits.start_up"
_CATCHING_UP_S = 0.5
"""The time that devices get, after a hold-up, to deliver what they have buffered."""
_NOTED_HOLD_UP_S = 2.0
_NOTED_WAIT_S = 1.0
_DROP_AGAIN_S = 0.5
RELAY_UNCONFIRMED = "the relay may not have dropped"
"""Stored in a run's reason, where `stop` looks for it."""


class Phase(Enum):
    """Where a session stands. The relay is closed in RUNNING, and only then."""

    WAITING = auto()
    RUNNING = auto()
    STOPPED = auto()


class Interlock:
    """Acts on a `Guard`'s alarms. In each turn: `begin_turn`, `handle` the alarms, `end_turn`.

    Attributes:
        phase: Where the session stands.
        stopped_at: When the phase became STOPPED, in s.
        tripped_at: The time of the sample that tripped the rig, in s. For any other trip, such as
            that of a failing relay, it is minus infinity.
    """

    def __init__(self, guard: Guard, relay: StopRelay | None, journal: Journal) -> None:
        self.phase = Phase.WAITING
        self._may_run = (math.inf if relay else -math.inf, math.inf)
        self.stopped_at = self.tripped_at = self._drop_again_at = math.inf
        self._guard, self._relay, self._journal = guard, relay, journal
        self._state, self._clock = journal.state, journal.clock
        self._began = self._state.time
        self._turn_at = self._ages_checked_at = self._catching_up_until = self._state.time

    @property
    def running_times(self) -> RunningTimes:
        """When the machine was free to run. A relay that may not have dropped gives no end."""
        return RunningTimes(*self._may_run, self.stopped_at)

    def begin_turn(self) -> None:
        """Detect that the recorder was held up. Call it as soon as samples have been read."""
        before, now = self._turn_at, self._clock.now()
        held_up, self._turn_at = now - before, now
        if held_up <= HELD_UP_S or self.phase is Phase.STOPPED:
            return
        if self._ages_checked_at >= self._catching_up_until:
            self._catching_up_until = now + _CATCHING_UP_S
        text = _held_up(held_up)
        if self.phase is Phase.RUNNING and held_up > self._guard.longest_unchecked:
            self.stop("tripped", f"{text}, in which no limit was checked")
        elif self._feed(before) and held_up > _NOTED_HOLD_UP_S:
            self._journal.warn_once("held up", text)

    def handle(self, alarms: Iterable[Alarm]) -> None:
        """Record these alarms, and stop the rig at the first trip."""
        for alarm in list(alarms):
            waiting = self.phase is Phase.WAITING and self._relay
            if waiting and alarm.usual_at_rest and alarm.event.kind == "trip":
                text = f"{alarm.event.message}, before the start; {START_UP_HINT}"
                alarm = replace(alarm, event=replace(alarm.event, message=text))
            self._journal.alarm(alarm)
            if alarm.event.kind == "trip":
                self.stop("tripped", alarm.event.message, alarm.event.time)

    def end_turn(self, *, watching: bool, may_start: bool) -> None:
        """
        Args:
            watching: Whether stale channels raise alarms in this turn.
            may_start: Whether the recorder is ready for the rig to start.
        """
        now = self._turn_at
        fresh = now >= self._catching_up_until
        if watching and fresh:
            self._ages_checked_at = now
            self.handle(self._guard.check_age(now))
        if now >= self._drop_again_at:
            self._drop_again(now)
        elif math.isinf(self._drop_again_at):  # else the watchdog is left to drop the relay
            self._feed(now)
        if self.phase is Phase.WAITING:
            self._guard.start_up(now)
            fresh &= self._clock.now() - now <= HELD_UP_S
            if may_start and (not self._relay or (fresh and self._guard.safe_to_start)):
                self._start()
        late = self._obstacle if now > self._began + _NOTED_WAIT_S else None
        self._journal.warn_while("waiting", late and f"the rig has not started yet: {late}")

    @property
    def _obstacle(self) -> str | None:
        """The excursion that keeps the relay open, though it has not lasted its delay."""
        waiting = self.phase is Phase.WAITING and self._relay
        exceeded = self._guard.exceeded if waiting else []
        return f"{exceeded[0].channel.name} {exceeded[0].excursion()}" if exceeded else None

    def complete(self) -> None:
        """Stop as the duration has passed. It is a trip if a limit kept the rig from starting."""
        if obstacle := self._obstacle:
            self.stop("tripped", f"the rig never started: {obstacle}")
        self.stop("completed", "the duration has passed")

    def _start(self) -> None:
        self.phase = Phase.RUNNING
        if self._relay:
            try:
                self._relay.energise()
            except HardwareError as error:
                self.stop("tripped", f"the relay failed: {error.cause}")
                return
            self._may_run = (self._clock.now(), math.inf)
            self._journal.note("relay", "The relay is energised")

    def _feed(self, checked_at: float) -> bool:
        """Feed the watchdog, or trip and return False. A hold-up may fall into this very call."""
        try:
            if self._relay:
                self._relay.feed()
        except HardwareError as error:
            held_up = self._clock.now() - checked_at
            if "watchdog" in error.cause and held_up > HELD_UP_S:
                self.stop("tripped", f"{_held_up(held_up)}, so {error.cause}")
            else:
                self.stop("tripped", f"the relay failed: {error.cause}")
            return False
        return True

    def stop(self, outcome: Outcome, reason: str, alarm_at: float | None = None) -> None:
        """Drop the relay. The first reason latches, and later calls do nothing.

        Args:
            outcome: How the session ends.
            reason: The same in words.
            alarm_at: The time, in s, of the alarm that caused it, if that is in the journal.
        """
        if self.phase is Phase.STOPPED:
            return
        was_closed = self._relay is not None and self.phase is Phase.RUNNING
        self.phase, self.stopped_at = Phase.STOPPED, self._clock.now()
        problem = self._drop(reason)
        self._guard.expect_rest()
        if alarm_at is None:
            self._journal.note("trip" if outcome == "tripped" else outcome, reason)
        if problem:
            self._journal.alarm(Alarm("relay", Event(self.stopped_at, "trip", problem)))
            outcome, reason = "tripped", f"{reason}; {problem}"
            self._drop_again_at = self.stopped_at
        elif was_closed:
            self._dropped()
        self._state.outcome, self._state.reason = outcome, reason
        if outcome == "tripped":
            self._state.unseen["trip"] = reason
            self.tripped_at = -math.inf if alarm_at is None or problem else alarm_at

    def _drop(self, reason: str) -> str | None:
        """Drop the relay, and return the error if that fails."""
        try:
            if self._relay:
                self._relay.drop()
        except HardwareError as error:
            cause = "" if error.cause in reason else f": {error.cause}"
            return f"{RELAY_UNCONFIRMED}{cause}"
        return None

    def _drop_again(self, now: float) -> None:
        """Retry a drop that failed, since the relay's device may be back."""
        self._drop_again_at = now + _DROP_AGAIN_S
        if self._drop("") is None:
            self._drop_again_at = math.inf
            self._dropped()

    def _dropped(self) -> None:
        self._may_run = (self._may_run[0], self._clock.now())
        self._journal.note("relay", "The relay is dropped")

    def conclude(self, outcome: Outcome, reason: str, time: float) -> None:
        """Stop at the end of an endurance test. A trip that came first remains the outcome.

        Args:
            outcome: How the session ends.
            reason: The same in words.
            time: When the test ended, in s. Late samples may put that before a stop.
        """
        if self.phase is not Phase.STOPPED:
            self.stop(outcome, reason)
            return
        self._journal.add(Event(time, "trip" if outcome == "tripped" else outcome, reason))
        if time <= self.tripped_at:
            self._state.outcome, self._state.reason = outcome, reason
        elif outcome != "tripped":
            self._state.reason += f"; {reason}"


def _held_up(seconds: float) -> str:
    return f"the recorder was held up for {seconds:.1f} s"

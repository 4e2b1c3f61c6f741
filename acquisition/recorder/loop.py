"""The recorder's loop: read, check the limits, hold or drop the relay, and store."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Protocol

from rigbench.acquisition.alerts import Alerter
from rigbench.acquisition.drivers.bench import Bench
from rigbench.acquisition.drivers.worker import HELD_UP_S
from rigbench.acquisition.recorder.channels import Channels, blanked
from rigbench.acquisition.recorder.interlock import Interlock, Phase
from rigbench.acquisition.recorder.journal import Journal, acknowledge, wall_time
from rigbench.acquisition.recorder.levels import Alarm
from rigbench.acquisition.recorder.limits import Guard, counted_channels, inputs_of
from rigbench.acquisition.recorder.storage import Storage
from rigbench.acquisition.recorder.streams import AlignedStream, GuardedStream
from rigbench.acquisition.recorder.taring import Taring
from rigbench.acquisition.runs.requests import Request
from rigbench.acquisition.runs.state import State
from rigbench.core.block import Block, Event, Gap, Item
from rigbench.core.supervision import EndOfTest, HealthCheck, Outcome, RunningTimes

COMMIT_S = 0.15
"""With the loop's own step this stays under 0.2 s, so each of five polls a second finds news."""
BY_THE_OPERATOR = "stopped by the operator"
_LAST_SAMPLES_S = 0.25
_LONGEST_WAIT_FOR_DELAYS_S = 1.0
_WALL_JUMP_S = 2.0


class CycleCounter(Protocol):
    """An endurance test. `verdict` is set when it is over."""

    verdict: EndOfTest | None

    def feed(self, item: Block | Gap, running: RunningTimes) -> list[Block]:
        """The rows of the per-cycle table that this completes."""

    def health_checks(self, running: RunningTimes) -> list[HealthCheck]:
        """How the machine is doing."""

    def close(self, running: RunningTimes) -> None:
        """There are no more samples."""


@dataclass(frozen=True)
class Surroundings:
    """What the recorder hears from the rest of the program, and tells it. None of it may block.

    Attributes:
        stop_reasons: Adding one, from any thread, ends the session.
        health_checks: Of other parts, such as the live analysis.
        specimen: The specimen's row, which is asked for once the counter has a verdict.
    """

    alerts: Alerter
    stop_reasons: Sequence[str] = ()
    health_checks: Callable[[], Iterable[HealthCheck]] = tuple
    specimen: Callable[[], dict[str, Any] | None] = lambda: None


class Recorder:
    """One session of a run, from `state.time` on.

    Limits are checked as soon as their samples come. The run gets them with the delays of filters
    and sensors removed, which holds them back. The counter waits only for its own channels.
    """

    def __init__(
        self,
        bench: Bench,
        channels: Channels,
        storage: Storage,
        state: State,
        counter: CycleCounter | None,
        around: Surroundings,
    ) -> None:
        self._bench, self._storage, self._state = bench, storage, state
        self._counter, self._around, self._rig = counter, around, channels.rig
        self._journal = Journal(state, bench.clock, around.alerts.tell)
        delays = {
            c.name: bench.delays.get(c.name, 0.0) + self._rig.channels[c.name].delay
            for c in bench.channels
        }
        self._channels, self._guarded = channels, GuardedStream(channels, delays, state.time)
        listed = list(channels.by_key.values())
        self._guard = Guard(self._rig, listed, state.time, self._guarded.lateness)
        self._interlock = Interlock(self._guard, bench.relay, self._journal)
        self._taring = Taring(channels, self._journal)
        self._stored = AlignedStream(channels, delays, state.time, channels.by_key)
        needed = {name for key in counted_channels(self._rig) for name in inputs_of(self._rig, key)}
        self._counted = AlignedStream(channels, delays, state.time, needed)
        self._untared: list[Item] = []
        self._cut_at = self._hurry_at = math.inf
        self._wall_offset = time.time() - time.monotonic()

    def run(self, opening: Iterable[Item], notes: dict[str, Any], duration: float | None) -> None:
        """Store the session's `opening` and `notes`, then record. Any end drops the relay."""
        self._cut_at = self._state.time + (duration or math.inf)
        try:
            for item in opening:
                self._journal.add(item)
            self._commit(self._state.time, notes)
            while not (self._over or self._bench.ended):
                self._turn()
            self._interlock.stop("completed", "the devices have no more data")
            self._take(self._bench.stop(), last=True)
        except BaseException as error:
            failure = f"the recorder failed ({type(error).__name__}: {error})"
            self._interlock.stop("tripped", failure)
            raise
        finally:
            self._close()

    @property
    def _now(self) -> float:
        return self._bench.clock.now()

    @property
    def _stopped(self) -> bool:
        return self._interlock.phase is Phase.STOPPED

    @property
    def _over(self) -> bool:
        """After a trip or a specimen's end, what the machine does next is recorded too."""
        ordinary = self._state.outcome in ("completed", "stopped")
        after = 0.0 if ordinary else self._rig.recording.around_events
        end = min(self._interlock.stopped_at + after, self._hurry_at) + _LAST_SAMPLES_S * ordinary
        end = max(end, self._interlock.stopped_at + _LAST_SAMPLES_S)
        if self._stored.longest_delay and self._now >= end:
            self._cut_at = min(self._cut_at, end)  # the late channels have yet to get there
            end += min(self._stored.longest_delay + 0.1, _LONGEST_WAIT_FOR_DELAYS_S)
        return self._now >= end

    def _turn(self) -> None:
        items = self._bench.read()
        if not self._stopped and self._now > self._cut_at + HELD_UP_S:
            self._cut_at = self._now  # the machine ran on through a hold-up, so keep what it did
        self._interlock.begin_turn()
        self._take(items)
        for device, cause in self._bench.troubles.items():
            self._guard.interrupt(device, cause)
        self._supervise()
        tared = not self._taring.pending
        self._interlock.end_turn(watching=tared and self._now < self._cut_at, may_start=tared)
        self._around.alerts.beat()
        since = max(self._now - self._state.time, time.monotonic() - self._state.beat)
        if since >= COMMIT_S:  # in real time too, where a simulation is slower than that
            self._commit(self._now)

    def _take(self, raw: list[Item], last: bool = False) -> None:
        """Samples wait for the tares of the start, so that they are tared too."""
        self._untared += [self._channels.calibrate(i) if isinstance(i, Block) else i for i in raw]
        if self._taring.pending and not self._stopped:
            if refusal := self._taring.at_start(self._now, self._bench.relay is not None):
                self._interlock.stop("tripped", refusal)
            elif self._taring.pending:
                return
        items, self._untared = self._untared, []
        data = [item for item in items if not isinstance(item, Event)]
        for item in items:
            self._check(item if isinstance(item, Event) else self._guarded.prompt(item))
        for block in self._guarded.late(data, self._now):
            self._check(block)
        for item in self._stored.push(data, self._now, last):
            if kept := self._within_session(item):
                self._journal.add(blanked(kept))
        if self._counter:
            for item in self._counted.push(data, self._now, last):
                # With a relay, cycles count until that has dropped, which is a little later.
                if counted := item if self._bench.relay else self._within_session(item):
                    self._count(self._counter, blanked(counted))

    def _check(self, item: Item) -> None:
        if isinstance(item, Block):
            if isinstance(block := self._within_session(item), Block):
                self._interlock.handle(self._guard.check(block))
            return
        self._guard.note(item)
        if isinstance(item, Event):
            self._journal.add(item)

    def _count(self, counter: CycleCounter, item: Block | Gap) -> None:
        undecided = counter.verdict is None
        for rows in counter.feed(item, self._interlock.running_times):
            self._journal.add(rows)
        if undecided and counter.verdict:
            self._interlock.conclude(*counter.verdict)
            self._commit(self._now, {"specimen": self._around.specimen()})

    def _within_session(self, item: Block | Gap) -> Block | Gap | None:
        """What is left of it before the end of the `duration`."""
        end = self._cut_at - 1e-9
        if item.start >= end:
            return None
        if isinstance(item, Gap) or item.end < end:
            return item
        return item.cut(0, int(item.time.searchsorted(end)))

    def _supervise(self) -> None:
        if self._now >= self._cut_at:
            self._interlock.complete()
        if self._around.stop_reasons and not self._stopped:
            self._tell_of_the_end(self._around.stop_reasons[0])
        if self._around.stop_reasons:
            self._hurry("stopped", self._around.stop_reasons[0])
        while self._storage.requests:
            self._obey(self._storage.requests.popleft())
        self._watch_disk()
        health_checks = [*self._around.health_checks(), HealthCheck("log", self._storage.warning)]
        if self._counter and not self._stopped:
            health_checks += self._counter.health_checks(self._interlock.running_times)
        for source, words, trips in health_checks:
            if words and trips:
                self._interlock.handle([Alarm(source, Event(self._now, "trip", words))])
            else:
                self._journal.warn_while(source, words)
        offset = time.time() - time.monotonic()
        if abs(jump := offset - self._wall_offset) > _WALL_JUMP_S:
            self._wall_offset = offset
            words = f"The wall clock jumped by {jump:+.0f} s, to {wall_time(time.time())}"
            self._journal.note("wall_clock", f"{words}; the run's timeline is not affected")

    def _tell_of_the_end(self, reason: str) -> None:
        """An end that nobody at the rig asked for is worth an alert."""
        if reason != BY_THE_OPERATOR:
            self._around.alerts.tell(Event(self._now, "warning", f"the test was stopped: {reason}"))

    def _watch_disk(self) -> None:
        storage, policy = self._storage, self._rig.recording
        space = f"only {storage.free_bytes / 1e6:.0f} MB of disk space is left"
        if storage.failure or storage.free_bytes < policy.disk_trip:
            self._hurry("tripped", storage.failure or f"{space}, less than recording.disk_trip")
        margin = 1.1 if "disk" in self._state.alarms else 1.0
        low = storage.free_bytes < margin * policy.disk_warn
        self._journal.warn_while("disk", space if low else None)

    def _hurry(self, outcome: Outcome, reason: str) -> None:
        """Stop the rig, and end the session without recording what follows."""
        self._interlock.stop(outcome, reason)
        self._hurry_at = min(self._hurry_at, self._now)

    def _obey(self, request: Request) -> None:
        if request.kind == "stop":
            self._hurry("stopped", BY_THE_OPERATOR)
        elif request.kind == "marker":
            self._journal.note("marker", request.text or "Marker")
        elif request.kind == "acknowledge":
            for event in acknowledge(self._state, self._now):
                self._journal.add(event)
        else:
            allowed = [key for key, spec in self._rig.channels.items() if spec.tare != "never"]
            keys = [key for key in allowed if request.text in ("", key)]
            self._taring.on_request(keys, self._now, request.force)

    def _close(self) -> None:
        if self._counter:
            self._counter.close(self._interlock.running_times)
        self._journal.note("end", f"Recording ended: {self._state.reason}")
        self._state.closed = True
        self._state.alarms.clear()
        self._commit(self._now)

    def _commit(self, now: float, notes: dict[str, Any] | None = None) -> None:
        state = self._state
        state.time, state.wall, state.beat = now, time.time(), time.monotonic()
        state.readings = self._guard.readings
        items = [*self._journal.take(), *self._around.alerts.events(now)]
        self._storage.submit(items, {**(notes or {}), "state": asdict(state)})

"""The recorder's loop: read, check the limits, hold or drop the relay, and store."""

import math
import time
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from rigbench.acquisition.drivers.bench import Bench
from rigbench.acquisition.drivers.worker import HELD_UP_S
from rigbench.acquisition.recorder.channels import Channels, over_range_as_nan
from rigbench.acquisition.recorder.interlock import Interlock, Phase
from rigbench.acquisition.recorder.journal import Journal
from rigbench.acquisition.recorder.limits import Guard, counted_channels, inputs_of
from rigbench.acquisition.recorder.storage import Storage
from rigbench.acquisition.recorder.streams import AlignedStream, GuardedStream
from rigbench.acquisition.recorder.supervisor import RecorderHooks, Supervisor
from rigbench.acquisition.recorder.taring import Taring
from rigbench.acquisition.runs.state import State
from rigbench.core.block import Block, Event, Gap, Item
from rigbench.core.supervision import CycleCounter

COMMIT_S = 0.15
"""With the loop's own step this stays under 0.2 s, so each poll at 5 Hz finds new data."""
_LAST_SAMPLES_S = 0.25
_LONGEST_WAIT_FOR_DELAYS_S = 1.0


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
        hooks: RecorderHooks,
    ) -> None:
        self._bench, self._storage, self._state = bench, storage, state
        self._counter, self._hooks, self._rig = counter, hooks, channels.rig
        self._journal = Journal(state, bench.clock, hooks.alerts.notify)
        delays = {
            c.name: bench.delays.get(c.name, 0.0) + self._rig.channels[c.name].delay
            for c in bench.channels
        }
        self._channels, self._guarded = channels, GuardedStream(channels, delays, state.time)
        listed = list(channels.by_key.values())
        self._guard = Guard(self._rig, listed, state.time, self._guarded.lags)
        self._interlock = Interlock(self._guard, bench.relay, self._journal)
        self._taring = Taring(channels, self._journal)
        self._stored = AlignedStream(channels, delays, state.time, channels.by_key)
        needed = {name for key in counted_channels(self._rig) for name in inputs_of(self._rig, key)}
        self._counted = AlignedStream(channels, delays, state.time, needed)
        self._untared: list[Item] = []
        self._cut_at = math.inf
        self._supervisor = Supervisor(
            self._rig, self._interlock, self._journal, self._taring, storage, hooks
        )

    def run(self, opening: Iterable[Item], notes: dict[str, Any], duration: float | None) -> None:
        """Record until the session ends. Every end drops the relay, also an exception.

        Args:
            opening: The events and gaps that begin the session.
            notes: By name, the notes to store with them.
            duration: In s, or None for no limit.
        """
        self._cut_at = self._state.time + (duration or math.inf)
        try:
            for item in opening:
                self._journal.add(item)
            self._commit(self._state.time, notes)
            while not (self._over or self._bench.ended):
                self._turn()
            self._interlock.stop("completed", "the devices have no more data")
            self._process(self._bench.stop(), last=True)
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
        """Whether the session may end. After a trip or a specimen's end, it records a while on."""
        ordinary = self._state.outcome in ("completed", "stopped")
        after = 0.0 if ordinary else self._rig.recording.around_events
        end = min(self._interlock.stopped_at + after, self._supervisor.end_session_at)
        end = max(end + _LAST_SAMPLES_S * ordinary, self._interlock.stopped_at + _LAST_SAMPLES_S)
        if self._stored.longest_delay and self._now >= end:
            self._cut_at = min(self._cut_at, end)  # the late channels have yet to get there
            end += min(self._stored.longest_delay + 0.1, _LONGEST_WAIT_FOR_DELAYS_S)
        return self._now >= end

    def _turn(self) -> None:
        items = self._bench.read()
        if not self._stopped and self._now > self._cut_at + HELD_UP_S:
            self._cut_at = self._now  # the machine ran on through a hold-up, so keep what it did
        self._interlock.begin_turn()
        self._process(items)
        for device, cause in self._bench.troubles.items():
            self._guard.interrupt(device, cause)
        if self._now >= self._cut_at:
            self._interlock.complete()
        self._supervisor.check(self._counter)
        tared = not self._taring.pending
        self._interlock.end_turn(watching=tared and self._now < self._cut_at, may_start=tared)
        self._hooks.alerts.beat()
        since = max(self._now - self._state.time, time.monotonic() - self._state.beat)
        if since >= COMMIT_S:  # in real time too, where a simulation is slower than that
            self._commit(self._now)

    def _process(self, raw: list[Item], last: bool = False) -> None:
        """Calibrate the samples, check their limits, store them, and count their cycles."""
        self._untared += [self._channels.calibrate(i) if isinstance(i, Block) else i for i in raw]
        if self._waits_for_tare():
            return
        items, self._untared = self._untared, []
        data = [item for item in items if not isinstance(item, Event)]
        for item in items:
            self._check(item if isinstance(item, Event) else self._guarded.immediate(item))
        for block in self._guarded.late(data, self._now):
            self._check(block)
        for item in self._stored.push(data, self._now, last):
            if kept := self._within_session(item):
                self._journal.add(over_range_as_nan(kept))
        if self._counter:
            for item in self._counted.push(data, self._now, last):
                self._count(self._counter, item)

    def _waits_for_tare(self) -> bool:
        """Try the tares of the start. Samples wait for them, so that they are tared too."""
        if self._taring.pending and not self._stopped:
            refusal = self._taring.at_start(self._now, self._bench.relay is not None)
            if not refusal:
                return bool(self._taring.pending)
            self._interlock.stop("tripped", refusal)
        return False

    def _check(self, item: Item) -> None:
        if isinstance(item, Block):
            if isinstance(block := self._within_session(item), Block):
                self._interlock.handle(self._guard.check(block))
            return
        self._guard.note(item)
        if isinstance(item, Event):
            self._journal.add(item)

    def _count(self, counter: CycleCounter, item: Block | Gap) -> None:
        # With a relay, cycles count until that has dropped, which is a little later.
        if not (counted := item if self._bench.relay else self._within_session(item)):
            return
        undecided = counter.verdict is None
        for rows in counter.feed(over_range_as_nan(counted), self._interlock.running_times):
            self._journal.add(rows)
        if undecided and counter.verdict:
            self._interlock.conclude(*counter.verdict)
            self._commit(self._now, {"specimen": self._hooks.specimen()})

    def _within_session(self, item: Block | Gap) -> Block | Gap | None:
        """The part of a block or gap that lies before the end of the `duration`."""
        end = self._cut_at - 1e-9
        if item.start >= end:
            return None
        if isinstance(item, Gap) or item.end < end:
            return item
        return item.cut(0, int(item.time.searchsorted(end)))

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
        items = [*self._journal.take(), *self._hooks.alerts.events(now)]
        self._storage.submit(items, {**(notes or {}), "state": asdict(state)})

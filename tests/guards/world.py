"""A scenario's machine, relay and devices, which share no code with rigbench's simulators.

`play` records it through `record`, on a virtual clock, with these in place of the hardware.
"""

import math
import time
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np

from rigbench.acquisition.drivers import Driver, ReadingLost, Setup
from rigbench.acquisition.drivers.bench import Bench
from rigbench.acquisition.recorder.storage import Storage
from rigbench.acquisition.runs import open_run
from rigbench.acquisition.runs.requests import Request
from rigbench.core import Block, Event, parse_rig
from rigbench.core.clock import VirtualClock
from rigbench.core.errors import HardwareError
from rigbench.workflows.commands import record as session
from rigbench.workflows.recording import follower, record, resuming
from tests.guards.scenario import FORCE_AMPLITUDE, MEASURED, RATES, usual

BUFFER_S = 10.0
SIGNAL = "a signal came"
NOISE = 1e-4


class Killed(BaseException):
    pass


@dataclass
class Played:
    """What truly happened in a session. `closed` is when the relay was, if it ever was."""

    start: float
    end: float = math.inf
    closed: list = field(default_factory=list)
    stalls: list = field(default_factory=list)
    asked_to_end: float = math.inf
    killed: bool = False
    outcome: str | None = None
    reason: str = ""


def within(episodes, times):
    hit = np.zeros(len(times), bool)
    for start, end in episodes:
        hit |= (start <= times) & (times < end)
    return hit


class World:
    def __init__(self, scenario):
        self.scenario, self.sessions = scenario, []

    @property
    def running(self):
        episodes = [played.closed for played in self.sessions if played.closed]
        return episodes if self.scenario.relay else [(-100.0, math.inf)]

    def cycles(self, times):
        ran = sum((np.clip(times, start, end) - start for start, end in self.running), 0 * times)
        return ran * (self.scenario.cycle_hz or 1.0)

    def true(self, key, times):
        if key == "power":
            return self.true("torque", times) * self.true("speed", times) / 1e3
        if key == "cradle":
            return self.true("dial", times) * 10
        running, at_rest = MEASURED[key][3:]
        if key == "force":
            running -= FORCE_AMPLITUDE * np.cos(2 * np.pi * self.cycles(times))
        values = np.where(within(self.running, times), running, at_rest)
        for episode in self.scenario.excursions:
            if episode.subject == key:
                values[within([(episode.start, episode.end)], times)] = episode.what
        return values

    def faulty(self, subject, kind, times):
        faults = self.scenario.faults
        hits = [(f.start, f.end) for f in faults if (f.subject, f.what) == (subject, kind)]
        return within(hits, np.atleast_1d(times))


class Relay:
    """The watchdog runs from the first read, and an expired one stays so."""

    def __init__(self, played, watchdog, clock):
        self._played, self._timeout, self._clock = played, watchdog or math.inf, clock
        self._expires, self._high = played.start + self._timeout, False

    def start(self):
        """This watchdog needs no starting, and no stopping."""

    stop = start

    def feed(self):
        if self._clock.now() >= self._expires:
            raise HardwareError("the watchdog has expired, and dropped the relay")
        self._expires = self._clock.now() + self._timeout
        if self._high:
            self._played.closed[1] = self._expires

    def energise(self):
        assert not self._played.closed, "the relay closes once in a session"
        self.feed()
        self._high, self._played.closed = True, [self._clock.now(), self._expires]

    def drop(self):
        if self._high and not self._played.killed:
            self._played.closed[1] = min(self._played.closed[1], self._clock.now())
            self._high = False


class Scripted(Driver):
    """The fast device has a clock and a buffer. The slow one is asked for each reading."""

    def __init__(self, setup, world):
        super().__init__(setup, dict.fromkeys(setup.channels, "V"), RATES[setup.name])
        self._world, self._name, self._clock = world, setup.name, setup.clock
        self._origin, self._given, self._last, self._broken = None, 0, {}, set()
        self._random = np.random.default_rng(0)
        for key in setup.channels:
            reach = abs(world.scenario.ranges[key] / world.scenario.gains[key])
            self.ranges[key] = (-reach, reach)

    def open(self):
        if self._world.faulty(self._name, "unplugged", self._clock.now())[0]:
            raise self.setup.failure("", "the device does not answer", "check its cable")

    def close(self):
        self._origin = None

    def read(self):
        rate, clock = RATES[self._name], self._clock
        if self._origin is None:
            self._origin, self._given = clock.now(), 0
        clock.sleep(max(0.04, 1 / rate))
        while stall := [s for s in self._world.sessions[-1].stalls if s[0] <= clock.now() < s[1]]:
            clock.sleep(stall[0][1] - clock.now())
        self.open()
        if self._name == "slow":
            times = np.array([clock.now()])
            return self._items(times, {"stamps": times})
        first, self._given = self._given, int((clock.now() - self._origin) * rate) + 1
        if self._given - first > BUFFER_S * rate:
            self._origin = None
            raise ReadingLost("samples were overwritten")
        times = self._origin + np.arange(first, self._given) / rate
        return self._items(times, {"rate_hz": rate, "origin": self._origin, "first": first})

    def _items(self, times, timing):
        world, scenario, values, events = self._world, self._world.scenario, {}, []
        for key in self.setup.channels:
            true = world.true(key, times - scenario.delays[key]) + scenario.zero_errors[key]
            raw = true + NOISE * usual(key) * self._random.standard_normal(len(times))
            raw /= scenario.gains[key]
            for place in np.flatnonzero(world.faulty(key, "frozen", times)):
                raw[place] = raw[place - 1] if place else self._last.get(key, raw[0])
            self._last[key] = raw[-1]
            raw[world.faulty(key, "saturated", times)] = np.inf
            broken = world.faulty(key, "broken", times)
            raw[broken | world.faulty(key, "missing", times)] = np.nan
            for at in times[broken & ~np.append(key in self._broken, broken[:-1])]:
                events.append(Event(float(at), "sensor_fault", f"{key} has a broken wire", key))
            self._broken = self._broken | {key} if broken[-1] else self._broken - {key}
            values[key] = raw
        return [*events, Block(values, clock=self._name, **timing)]


class Stage:
    """Stands in for the hardware, the operator and the operating system of one session."""

    def __init__(self, world, plan):
        self._world, self._plan, self._storage, self._reasons = world, plan, None, []

    @contextmanager
    def open_bench(self, rig, simulate, start):
        world, clock = self._world, VirtualClock()
        clock.hold(start)
        for earlier in world.sessions:  # opening the output sets it low
            earlier.closed[1:] = [min(end, start) for end in earlier.closed[1:]]
        world.sessions.append(played := Played(start))
        relay = Relay(played, world.scenario.watchdog, clock) if world.scenario.relay else None
        bench = Bench([Scripted(Setup(rig, name, clock), world) for name in RATES], clock, relay)
        read, self._seen = bench.read, start
        bench.read = lambda: self._between_reads(played, clock) + read()
        try:
            yield bench
        finally:
            played.end = min(played.end, clock.now())
            bench.stop()

    def _between_reads(self, played, clock):
        scenario, since, self._seen = self._world.scenario, self._seen, clock.now()
        for stall in scenario.stalls:
            if since < stall.start <= self._seen:
                played.stalls.append((clock.now(), clock.now() + stall.end - stall.start))
                clock.sleep(stall.end - stall.start)
        for at, key, force in scenario.tares:
            if since < at <= self._seen:
                self._storage.requests.append(Request("tare", key, force))
        if clock.now() >= played.start + self._plan.after and math.isinf(played.asked_to_end):
            played.asked_to_end = clock.now()
            self._end(played, clock)
        return []

    def _end(self, played, clock):
        if self._plan.ends_by == "request":
            self._storage.requests.append(Request("stop"))
        elif self._plan.ends_by == "signal":
            self._reasons.append(SIGNAL)
        elif self._plan.ends_by == "kill":
            played.killed, played.end = True, clock.now()
            self._storage.submit = lambda items, notes: None
            raise Killed

    def storage(self, writer, policy, look_back):
        self._storage = Storage(writer, policy, look_back)
        return self._storage

    @contextmanager
    def stop_requests(self):
        yield self._reasons


def play(scenario, folder):
    """Record every session into `folder`, and return the world as it truly went."""
    world, pause = World(scenario), 0.0
    for plan in scenario.sessions:
        stage, resume = Stage(world, plan), bool(world.sessions)
        wall = open_run(folder).state().wall + pause if resume else 0.0
        with ExitStack() as patches, suppress(Killed):
            for target, name, stand_in in [
                (session, "open_bench", stage.open_bench),
                (session, "Storage", stage.storage),
                (session, "stop_requests", stage.stop_requests),
                (session, "finish", lambda writer, rig, state, *_: state),
                (follower, "FIRST_START_S", 1e6),
                (resuming, "time", SimpleNamespace(time=wall.__float__, monotonic=time.monotonic)),
            ]:
                patches.enter_context(patch.object(target, name, stand_in))
            rig = parse_rig("").changed(scenario.table(plan))
            duration = plan.after if plan.ends_by == "duration" else None
            state = record(rig, folder, simulate=True, duration=duration, resume=resume)
            world.sessions[-1].outcome, world.sessions[-1].reason = state.outcome, state.reason
        pause = plan.pause + world.sessions[-1].end - open_run(folder).state().time
    return world

"""What must hold in every scenario, judged from the true signals and the true relay alone."""

import math
import re

import numpy as np

from rigbench.acquisition.runs import open_run
from rigbench.analysis.endurance.uncounted_cycles import uncounted_notes
from tests.acquisition.runs.making import column, gaps
from tests.guards.scenario import (
    FROZEN_AFTER,
    MEASURED,
    RATES,
    device_of,
    inputs_of,
    usual,
)
from tests.guards.world import SIGNAL, within

STEP = 0.005
REACTION = 0.1
"""A poll of the device and a turn of the loop."""
RECONNECTING = 0.8
CATCHING_UP = 0.6
SENSOR_MEMORY = 0.35
"""A late sensor shows, at a session's start, what happened before it."""
EDGE_CYCLES = 2
"""At each start and each stop."""


def spans(mask, times):
    """From when to when each stretch of `mask` lasts."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [(times[begin], times[stop - 1] + STEP) for begin, stop in edges.reshape(-1, 2)]


def widened(mask, times, before, after):
    return within([(a - before, b + after) for a, b in spans(mask, times)], times)


class Truth:
    """One session, on a fine grid of times."""

    def __init__(self, world, played, plan):
        self.world, self.scenario, self.played, self.plan = world, world.scenario, played, plan
        self.times = times = np.arange(played.start - SENSOR_MEMORY, played.end, STEP)
        self.closed = within(filter(None, [played.closed]), times)
        self.stalled = within(played.stalls, times)
        self.guarded = {**({"force": {}} if self.scenario.cycle_hz else {}), **plan.limits}

    def lag(self, key):
        """The longest that a change of the true value takes to be acted on."""
        sensor = max(self.scenario.delays[name] for name in inputs_of(key))
        return REACTION + 1 / RATES[device_of(key)] + sensor

    def fault(self, key, *kinds):
        subjects = [(device_of(key) if kind == "unplugged" else key, kind) for kind in kinds]
        return np.any([self.world.faulty(*each, self.times) for each in subjects], axis=0)

    def clipped(self, key):
        late = self.world.true(key, self.times - self.scenario.delays[key])
        return np.abs(late + self.scenario.zero_errors[key]) > self.scenario.ranges[key]

    def unreadable(self, key):
        """A fault of the sensor or its device. Being beyond the range is none."""
        unplugged = widened(self.fault(key, "unplugged"), self.times, 0, RECONNECTING)
        return unplugged | self.fault(key, "missing", "frozen", "saturated", "broken")

    def beyond(self, key, level, margin=0.0):
        limits, true = self.plan.limits[key], self.world.true(key, self.times)
        if level == "trip_above":
            return (np.abs(true) if key == "speed" else true) > limits[level] * (1 + margin)
        began = self.played.closed[0] if self.played.closed else self.played.start
        return (true < limits[level] * (1 - margin)) & (self.times > began + limits["start_up"])

    def near(self, mask, time, before, after=STEP):
        return mask[(self.times >= time - before) & (self.times <= time + after)]

    def late_by(self, deadline):
        """For how long the relay stayed closed after a deadline, which a stall puts off."""
        for start, end in self.played.stalls:
            if start <= deadline + STEP and deadline < end + CATCHING_UP:
                deadline = end + CATCHING_UP + REACTION
        closed = self.played.closed
        return min(closed[1], self.played.end) - deadline if closed else -math.inf


def no_run_beyond_a_limit(truth):
    times = truth.times
    for key, limits in truth.plan.limits.items():
        hidden = truth.stalled | np.any([truth.unreadable(k) for k in inputs_of(key)], axis=0)
        if key == "power":  # a product with a clipped input is judged as unknown
            hidden |= truth.clipped("torque") | truth.clipped("speed")
        lag, delay = truth.lag(key), limits.get("delay", 0.0)
        hidden = widened(hidden, times, lag, lag) | (times < truth.played.start)
        for level in {"trip_above", "trip_below"} & limits.keys():
            for start, end in spans(truth.beyond(key, level, 0.06) & ~hidden, times):
                seen_for = end - start - (lag - REACTION) - 1 / RATES[device_of(key)]
                if seen_for > delay and truth.late_by(start + delay + 2 * lag) > 0:
                    yield f"{key} was beyond {level} from {start:.2f} s, and the rig ran on"
                earlier = truth.world.true(key, start - np.arange(0, lag, STEP))
                all_along = (
                    start < truth.played.start + STEP and (earlier > limits["trip_above"]).all()
                )
                if (
                    truth.played.closed
                    and start + lag * (not all_along) < truth.played.closed[0] < end
                ):
                    yield f"the relay closed while {key} was beyond {level}"


def no_run_without_a_value(truth):
    times = truth.times
    for guarded, limits in truth.guarded.items():
        for key in inputs_of(guarded):
            own = truth.guarded.get(key, {}).get("stale_after")
            longest, period = own or limits.get("stale_after", 2.0), 1 / RATES[device_of(key)]
            allowed = own or limits.get("stale_after") or min(limits.get("delay", 0.0), 2.0)
            lag = REACTION + 2 * period
            broken = truth.fault(key, "saturated", "broken") | truth.clipped(key)
            lost = truth.fault(key, "missing", "unplugged")
            readable = ~truth.unreadable(key) | truth.fault(key, "saturated", "broken")
            blind = ~widened(lost | truth.stalled, times, lag, RECONNECTING)
            for mask, limit in [
                (broken & readable & blind, allowed),
                (broken | lost, longest),
                (truth.fault(key, "frozen"), longest + FROZEN_AFTER[device_of(key)]),
            ]:
                for start, end in spans(mask & (times >= truth.played.start), times):
                    if end - start > limit + lag and truth.late_by(start + limit + 2 * lag) > 0:
                        yield f"{key} was unknown from {start:.2f} s, and the rig ran on"
            certain = widened(broken | truth.fault(key, "missing"), times, -period, -period)
            certain &= truth.closed & ~widened(truth.stalled, times, 0, CATCHING_UP)
            window = np.ones(round(3 * longest / STEP))
            if np.convolve(certain, window).max() * STEP > longest + 2 * lag:
                yield f"{key} dropped out again and again, and the rig ran on"


def no_run_through_a_stall(truth):
    """Without a watchdog, nothing can drop the relay before the recorder wakes."""
    longest = max(limits.get("stale_after", 2.0) for limits in truth.guarded.values())
    for start, end in truth.played.stalls:
        was_closed = truth.played.closed and truth.played.closed[0] <= start
        if was_closed and end - start > longest and truth.late_by(end - CATCHING_UP) > REACTION:
            yield f"the rig ran on after the stall at {start:.2f} s"


def _level_reached(truth, event, key, side):
    limits, lag = truth.plan.limits[key], truth.lag(key)
    delay, mask = limits.get("delay", 0.0), truth.beyond(key, f"trip_{side}", -0.06)
    for name in inputs_of(key):
        mask |= truth.clipped(name) | truth.fault(name, "saturated")
    began = truth.near(mask, event.time - delay, lag + 2.0).any()
    for name in inputs_of(key):
        mask |= truth.unreadable(name)
    mask = widened(mask | truth.stalled, truth.times, 0, lag + CATCHING_UP * truth.stalled.any())
    return began and truth.near(mask, event.time, delay, 0).all()


def _sensor_is(truth, event, key, state):
    kind = {"saturated": "saturated", "frozen": "frozen"}.get(state, "broken")
    mask = truth.fault(key, kind) | (truth.clipped(key) & (kind == "saturated"))
    allowed = max(
        max(each.get("delay", 0), each.get("stale_after", 0)) for each in truth.guarded.values()
    )
    return truth.near(mask, event.time, allowed + truth.lag(key), truth.lag(key)).any()


def _lacked_samples(truth, event, key, seconds):
    lacking = np.any([truth.unreadable(k) | truth.clipped(k) for k in inputs_of(key)], axis=0)
    lacking = widened(lacking | truth.stalled, truth.times, truth.lag(key), truth.lag(key))
    return truth.near(lacking, event.time, 3 * float(seconds)).sum() * STEP >= float(seconds) - 0.1


def _held_up(truth, event, seconds):
    stalled = truth.near(truth.stalled, event.time, float(seconds) + 0.2).sum() * STEP
    return abs(stalled - float(seconds)) < 0.2


def _loaded(truth, event, key):
    if event.time < truth.played.start + truth.lag(key) + 0.5:  # asked before any sample
        return True
    keys = (key, "speed")
    moved = [np.abs(truth.world.true(k, truth.times)) > 0.01 * usual(k) for k in keys]
    moved += [truth.unreadable(k) | truth.clipped(k) for k in keys]
    return truth.near(np.any(moved, axis=0) | truth.stalled, event.time, 2.0).any()


def _not_cycling(truth, event):
    running = within(truth.world.running, truth.times) & ~truth.unreadable("force")
    return not truth.near(running, event.time, 5.0).all()


def _held_at_the_start(truth, event, key):
    unknown = [truth.clipped(k) | truth.unreadable(k) for k in inputs_of(key)]
    beyond = np.any([truth.beyond(key, "trip_above", -0.06), *unknown], axis=0)
    started = truth.played.closed and truth.played.closed[0] < event.time
    return not started and truth.near(beyond | truth.stalled, event.time, truth.lag(key)).any()


def _tared_much(truth, event, key):
    return truth.near(np.abs(truth.world.true(key, truth.times)) > 0, event.time, 1.0).any()


REASONS = {
    r"the rig (?:has not started yet|never started): (\w+)": _held_at_the_start,
    r"(\w+) is tared by .* much beside": _tared_much,
    r"(\w+) (?:reached \S+ \S+,|is beyond the input range, which counts as) (above|below)": (
        _level_reached
    ),
    r"(\w+) (?:is|has a) (saturated|frozen|broken)": _sensor_is,
    r"(\w+) (?:has had no valid sample for|lacked valid samples for over) (\S+) s": _lacked_samples,
    r"the recorder was held up for (\S+) s": _held_up,
    r"(\w+) (?:was not tared|cannot be tared|gave no valid sample to tare)": _loaded,
    r"no cycle of force can be counted": _not_cycling,
}


def true_reasons(truth, events):
    for event in events:
        if event.kind in ("trip", "warning"):
            matches = [
                (m, check)
                for text, check in REASONS.items()
                if (m := re.match(text, event.message))
            ]
            if not any(check(truth, event, *match.groups()) for match, check in matches):
                yield f"untrue at {event.time:.2f} s: {event.message}"
        if re.search(r"\b(nan|inf)\b", event.message):
            yield f"no number in: {event.message}"
    played, ends_by = truth.played, truth.plan.ends_by
    expected = {"duration": "the duration has passed", "request": "stopped by the operator"}
    trips = [event.message for event in events if event.kind == "trip"]
    if not played.killed and played.reason not in (
        trips[:1] if played.outcome == "tripped" else [expected.get(ends_by, SIGNAL)]
    ):
        yield f"ended by {ends_by}, but as: {played.reason}"


def cycles_counted_or_declared(world, run):
    counters, hertz = run.state().endurance, world.scenario.cycle_hz
    last_sample = column(run.read(["force"]), "force")[0][-1]
    ends = np.array([0.0, world.sessions[-1].end if world.scenario.relay else last_sample])
    ran, edges = np.ptp(world.cycles(ends)), 2 * EDGE_CYCLES * len(world.sessions)
    if counters["cycles"] > np.ptp(world.cycles(np.array([0.0, world.sessions[-1].end]))) + 1:
        yield f"{counters['cycles']} cycles are counted, and {ran:.1f} were run"
    notes = "; ".join(uncounted_notes(counters))
    declared = sum(map(float, re.findall(r"for ([\d.]+) s", notes))) * hertz
    frozen = [f for f in world.scenario.faults if (f.subject, f.what) == ("force", "frozen")]
    unnoticed = sum(f.end - f.start < FROZEN_AFTER["fast"] + 0.05 for f in frozen) * (
        0.6 * hertz + 1
    )
    crashed = "interrupted" in notes or world.sessions[-1].killed
    if not crashed and ran > counters["cycles"] + declared + edges + unnoticed:
        yield f"{ran:.1f} cycles were run, {counters['cycles']} counted, and declared: {notes!r}"
    if any(played.killed for played in world.sessions[:-1]) and "interrupted" not in notes:
        yield "a kill is not declared"


def _unmarked(items, key, longest):
    times, _ = column(items, key)
    if (np.diff(times) <= 0).any():
        yield f"the time of {key} does not rise"
    for place in np.flatnonzero(np.diff(times) > longest):
        before, after = times[place : place + 2]
        marked = sum(max(min(gap.end, after) - max(gap.start, before), 0) for gap in gaps(items))
        if marked < after - before - 0.35:
            yield f"{key} is absent from {before:.2f} to {after:.2f} s, with no gap"


def samples_true_or_marked(world, run):
    """No tare and no delay may show in the force, and every absent sample lies in a gap."""
    for key, longest in (("force", 0.0076), ("oil", 1.05)):
        yield from _unmarked(list(run.read([key])), key, longest)
    times, values = column(run.read(["force"]), "force")
    steps = [(at - 0.03, at + 0.03) for episode in world.running for at in episode]
    frozen = [(f.start - 0.35, f.end + 0.03) for f in world.scenario.faults if f.what == "frozen"]
    errors = np.abs(values - world.true("force", times))[~within(steps + frozen, times)]
    if np.nanmax(errors, initial=0) > 0.02 * MEASURED["force"][3]:
        yield f"the recorded force is wrong by {np.nanmax(errors):.0f} N"


def breaches(world, folder):
    """A sentence for each breach of an invariant."""
    run, sentences = open_run(folder), []
    events = run.events()
    starts = [i for i, event in enumerate(events) if event.kind in ("start", "resume")]
    for played, plan, begin, stop in zip(
        world.sessions, world.scenario.sessions, starts, [*starts[1:], None], strict=True
    ):
        truth = Truth(world, played, plan)
        sentences += true_reasons(truth, events[begin:stop])
        for invariant in (no_run_beyond_a_limit, no_run_without_a_value, no_run_through_a_stall):
            sentences += invariant(truth) if world.scenario.relay else ()
    sentences += cycles_counted_or_declared(world, run) if world.scenario.cycle_hz else ()
    return [*sentences, *samples_true_or_marked(world, run)]

"""A random rig, with its excursions, faults and stalls. Times are in s on the run's timeline."""

import random
from dataclasses import dataclass, field

RATES = {"fast": 200.0, "slow": 5.0}
FROZEN_AFTER = {"fast": 0.5, "slow": 1.0}
MEASURED = {
    # device, role, unit, the value while running, and at rest
    "force": ("fast", "force", "N", 500.0, 0.0),
    "torque": ("fast", "torque", "N*m", 900.0, 0.0),
    "speed": ("fast", "speed", "rad/s", 150.0, 0.0),
    "oil": ("slow", "temperature", "°C", 60.0, 60.0),
    "dial": ("slow", "displacement", "mm", 2.0, 0.0),
}
DERIVED = {
    # unit, inputs, the value while running, and the rig file's table
    "power": ("kW", ("torque", "speed"), 135.0, {"formula": "power"}),
    "cradle": (
        "N*m", ("dial",), 20.0, {"formula": "dial-torque", "stiffness": "40 N/mm", "arm": "0.25 m"},
    ),
}  # fmt: skip
FORCE_AMPLITUDE = 400.0


def device_of(key):
    return MEASURED[inputs_of(key)[0]][0]


def inputs_of(key):
    return DERIVED[key][1] if key in DERIVED else (key,)


def unit_of(key):
    return DERIVED[key][0] if key in DERIVED else MEASURED[key][2]


def usual(key):
    return DERIVED[key][2] if key in DERIVED else MEASURED[key][3]


@dataclass
class Episode:
    """A fault or an excursion of a channel or a device. `what` is its kind, or the true value."""

    subject: str
    what: str | float
    start: float
    end: float


@dataclass
class Session:
    """`ends_by` is the duration, a request, a signal or a kill, `after` so many seconds."""

    limits: dict
    after: float
    ends_by: str
    pause: float


@dataclass
class Scenario:
    relay: bool
    watchdog: float
    cycle_hz: float | None
    gains: dict
    ranges: dict
    zero_errors: dict
    delays: dict
    sessions: list = field(default_factory=list)
    excursions: list = field(default_factory=list)
    faults: list = field(default_factory=list)
    stalls: list = field(default_factory=list)
    tares: list = field(default_factory=list)

    def table(self, session):
        """The rig file, as dotted keys."""
        keys = {"recording.around_events": "0.5 s", "recording.disk_warn": 0}
        keys |= {"recording.disk_trip": 0, "devices": {d: {"driver": "scripted"} for d in RATES}}
        for key, (device, role, unit, *_) in MEASURED.items():
            keys[f"channels.{key}"] = {
                "device": device, "role": role, "unit": unit,
                "calibration": {"gain": self.gains[key]},
                "frozen_after": f"{FROZEN_AFTER[device]} s", "delay": f"{self.delays[key]} s",
                "tare": "start" if self.zero_errors[key] else "request",
            }  # fmt: skip
        for key, (unit, inputs, _, formula) in DERIVED.items():
            keys[f"channels.{key}"] = {"unit": unit, "derived": {**formula, "of": list(inputs)}}
        for key, limits in session.limits.items():
            units = dict.fromkeys(("trip_above", "trip_below"), unit_of(key))
            written = {name: f"{value} {units.get(name, 's')}" for name, value in limits.items()}
            keys[f"channels.{key}.limits"] = written
        if self.relay:
            keys["relay"] = {"device": "fast", "line": "port0/line0"}
        if self.cycle_hz:
            keys["endurance"] = {"load": "force", "gate": "100 N"}
        return keys


def scenario(seed):
    pick = random.Random(seed)
    relay = pick.random() < 0.9
    made = Scenario(
        relay=relay,
        watchdog=pick.choice([0.0, 1.0, 2.0]),
        cycle_hz=pick.choice([None, 2.0, 5.0, 12.0]),
        gains={key: usual(key) * pick.choice([0.3, -0.3]) for key in MEASURED},
        ranges={key: usual(key) * pick.choice([2.2, 3.5, 10]) for key in MEASURED},
        zero_errors=dict.fromkeys(MEASURED, 0.0),
        delays={key: pick.choice([0, 0, 0, 0, 0.0213, 0.3]) for key in MEASURED},
    )
    for key in ("torque", "dial") if relay else ():
        made.zero_errors[key] = pick.choice([0.0, 0.04 * usual(key)])
    limits, total = _limits(pick), 0.0
    for _ in range(pick.choice([1, 1, 2, 3])):
        limits = _limits(pick) if pick.random() < 0.3 else limits
        ending = pick.choice(["duration", "duration", "request", "signal", "kill"])
        made.sessions.append(Session(limits, pick.uniform(4, 12), ending, pick.uniform(1, 3)))
        total += made.sessions[-1].after
    guarded = [name for key in made.sessions[0].limits for name in inputs_of(key)]
    for _ in range(pick.choice([0, 1, 1, 2])):
        key = pick.choice([k for k in (*guarded * 4, *MEASURED) if k != "force"])
        value = usual(key) * pick.choice([0.2, 1.5, 2.1, 3, 5, 12, -3, -12])
        from_the_start = pick.random() < (0.6 if key == "oil" else 0.15)
        made.excursions += _episodes(pick, key, value, -0.4 if from_the_start else None, total)
    for _ in range(pick.choice([0, 1, 1, 2])):
        kind = pick.choice(["missing", "missing", "frozen", "saturated", "broken", "unplugged"])
        key = pick.choice([*guarded * 4, *MEASURED])
        made.faults += _episodes(
            pick, device_of(key) if kind == "unplugged" else key, kind, None, total
        )
    for _ in range(pick.choice([0, 0, 0, 1, 2])):
        start, length = pick.uniform(0.2, total), pick.choice([0.3, 0.8, 1.5, 3, 6, 14])
        made.stalls.append(Episode("recorder", "stall", start, start + length))
    for _ in range(pick.choice([0, 1, 3])):
        key = pick.choice(["force", "torque", "dial", ""])
        made.tares.append((pick.uniform(1.5, total), key, pick.random() < 0.5))
    return made


def _limits(pick):
    limits = {}
    for key in pick.sample([*MEASURED, *DERIVED], pick.choice([1, 2, 3])):
        limits[key] = {"trip_above": usual(key) * pick.choice([2.5, 4])}
        if key != "force" and pick.random() < 0.3:
            limits[key] |= {"trip_below": usual(key) * 0.5, "start_up": pick.choice([1.5, 3])}
        if pick.random() < 0.6:
            limits[key]["delay"] = pick.choice([0.1, 0.5, 1, 3])
        if pick.random() < 0.15:
            limits[key]["stale_after"] = pick.choice([1, 4])
    return limits


def _episodes(pick, subject, what, start, total):
    """Once, or again and again with short breaks."""
    start = pick.uniform(1.0, 0.6 * total) if start is None else start
    length, pause = pick.choice([0.02, 0.25, 0.7, 1.5, 5]), pick.choice([0.3, 0.5, 2])
    starts = (start + turn * (length + pause) for turn in range(pick.choice([1, 8])))
    return [Episode(subject, what, begin, begin + length) for begin in starts]

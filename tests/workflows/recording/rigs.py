"""Small rigs for the recorder's tests. No busy computer upsets their simulated time."""

import time

import pytest

from rigbench.acquisition.drivers.bench import Bench
from rigbench.acquisition.recorder.storage import Storage
from rigbench.acquisition.runs.requests import Request
from rigbench.core import parse_rig
from rigbench.core.rig.templates import templates

FAST = {"simulation.speedup": 1e6, "recording.disk_warn": 0, "recording.disk_trip": 0}

_SINE = """
relay = { device = "daq", line = "port0/line0" }

[devices]
daq = { driver = "nidaqmx", address = "Dev1", rate = "200 Hz" }

[recording]
around_events = "1 s"

[simulation.signals]
force = { mean = "500 N", amplitude = "400 N", frequency = "5 Hz", noise = "0.1 N" }

[channels.force]
role = "force"
unit = "N"
device = "daq"
input = "ai0"
calibration = { gain = 200 }
"""


def _keys(settings):
    return {**FAST, **{key.replace("__", "."): value for key, value in settings.items()}}


def sine(**settings):
    """100 to 900 N at 5 Hz, while the relay is energised. `a__b=1` sets the key `a.b`."""
    return parse_rig(_SINE).changed(_keys(settings))


def template(name, **settings):
    return parse_rig(templates()[name]).changed(_keys(settings))


def at_times(monkeypatch, *steps):
    """Do each `(time, action)` once, in the recorder's loop. The action gets the bench."""
    read, waiting = Bench.read, list(steps)

    def reading(bench, *options):
        while waiting and bench.clock.now() >= waiting[0][0]:
            waiting.pop(0)[1](bench)
        return read(bench, *options)

    monkeypatch.setattr(Bench, "read", reading)


def stall(seconds):
    return lambda bench: bench.clock.sleep(seconds)


def asking(monkeypatch, *request):
    """An action that hands the recorder a request at once, however fast simulated time runs."""
    made, make = [], Storage.__init__
    monkeypatch.setattr(Storage, "__init__", lambda *a: made.append(a[0]) or make(*a))
    return lambda _: made[-1].requests.append(Request(*request))


def first(result, kind):
    return next(event for event in result.events if event.kind == kind)


def same_numbers(live, offline):
    def flat(node, place=""):
        if not isinstance(node, dict | list):
            return {place: node}
        parts = node.items() if isinstance(node, dict) else enumerate(node)
        return {k: v for key, part in parts for k, v in flat(part, f"{place}/{key}").items()}

    one, other = (
        flat({key: found.to_json().get(key) for key in ("channels", "gear")})
        for found in (live, offline)
    )
    close = {k: pytest.approx(v, rel=1e-9, abs=0) for k, v in other.items() if type(v) is float}
    assert one == other | close


def kinds(result):
    return [event.kind for event in result.events]


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found

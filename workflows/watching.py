"""Watching and steering recordings from another program. All of it is cheap enough to poll.

Traces, events and the per-cycle trend come from `open_run(folder)`: `window`, `events`, `trend`.
The live analysis, and starting a recording, are in `rigbench.workflows.recording`.
"""

import shutil
import sqlite3
import time
from contextlib import closing
from dataclasses import asdict, dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal

from rigbench.acquisition.recorder.journal import acknowledge
from rigbench.acquisition.recorder.limits import stale_after
from rigbench.acquisition.recorder.taring import tareable_channels
from rigbench.acquisition.runs import Run, checkpoint, open_run, requests
from rigbench.acquisition.runs.checkpoint_check import is_ahead
from rigbench.acquisition.runs.lock import is_being_written, writing
from rigbench.acquisition.runs.state import State
from rigbench.acquisition.runs.writer import Writer
from rigbench.core.arrays import Floats
from rigbench.core.channel import Channel
from rigbench.core.errors import InputError, suggest
from rigbench.core.files import PathLike
from rigbench.core.rig.loading import parse_rig
from rigbench.core.rig.model import Rig
from rigbench.core.supervision import Outcome

__all__ = ["Status", "latest_loop", "request", "status"]

STALE_S = 2.0
"""A recorder that lives, but has written nothing for this long, is stale too."""

RunState = Literal["running", "warning", "tripped", "stale", "finished"]


@dataclass(frozen=True)
class Reading:
    """A channel's latest valid value.

    Attributes:
        name: The channel's key.
        unit: The channel's.
        value: In `unit`, or None if there has been none.
        time: Of the value, in s.
        limits: The warning and trip levels by their keys, in `unit`.
        state: `warning` and `tripped` stay until acknowledged.
        forced_tare: What a tare under load has subtracted from `value`, but not from the limits.
    """

    name: str
    unit: str | None
    value: float | None
    time: float | None
    limits: dict[str, float]
    state: Literal["ok", "warning", "tripped", "stale"]
    forced_tare: float = 0.0

    @property
    def label(self) -> str:
        """The name, which mentions any forced tare."""
        return f"{self.name}, less a forced tare" if self.forced_tare else self.name


@dataclass(frozen=True)
class Status:
    """A run at a glance.

    Attributes:
        folder: The run's.
        rig: That of the latest session.
        simulated: Whether the hardware is simulated.
        state: `tripped` and `warning` stay until acknowledged, also when their cause has gone.
        recording: Whether a recorder is at work, and takes requests.
        outcome: Why the rig was stopped, once it has been.
        reason: The same in words.
        alarms: What is wrong now, or has not been acknowledged.
        time: Of the latest data, in s on the run's timeline.
        wall: The wall clock then, in s since 1970.
        readings: One for each channel, in the rig file's order.
        disk_free_bytes: On the run's disk.
        cycles: The count of an endurance test, if there is one.
        headline: The live analysis's main numbers, by label.
        analysed: The time, in s, up to which `headline` holds.
    """

    folder: Path
    rig: Rig
    simulated: bool
    state: RunState
    recording: bool
    outcome: Outcome | None
    reason: str
    alarms: tuple[str, ...]
    time: float
    wall: float
    readings: tuple[Reading, ...]
    disk_free_bytes: int
    cycles: int | None
    headline: dict[str, float]
    analysed: float


def status(folder: PathLike) -> Status:
    """Where a run stands."""
    alive = is_being_written(Path(folder))
    run = open_run(folder)
    state, rig, saved = run.state(), _rig(run.rig_text), checkpoint.peek(run.folder)
    if is_ahead(run.folder, saved.cursor):
        saved = checkpoint.Checkpoint()
    stale = not state.closed and (not alive or time.monotonic() - state.beat > STALE_S)
    shown: RunState = "warning" if state.alarms or state.unseen else "running"
    if state.outcome == "tripped" and ("trip" in state.unseen or not state.closed):
        shown = "tripped"
    elif state.closed or stale:
        shown = "stale" if stale else "finished"
    order = {key: place for place, key in enumerate(rig.channels)}
    channels = sorted(run.channels, key=lambda channel: order.get(channel.name, 0))
    return Status(
        folder=run.folder,
        rig=rig,
        simulated=run.simulated,
        state=shown,
        recording=alive and not state.closed,
        outcome=state.outcome,
        reason=state.reason,
        alarms=tuple(dict.fromkeys([*state.unseen.values(), *state.alarms.values()])),
        time=state.time,
        wall=state.wall,
        readings=tuple(_reading(rig, c, state, stale) for c in channels if c.name in order),
        disk_free_bytes=shutil.disk_usage(run.folder).free,
        cycles=state.endurance.get("cycles"),
        headline=saved.headline,
        analysed=saved.cursor.time,
    )


def latest_loop(folder: PathLike) -> tuple[Floats, Floats] | None:
    """Displacement and load through the latest cycle, in their channels' units, if there is one."""
    run = open_run(folder)
    test, span = _rig(run.rig_text).endurance, run.state().endurance.get("latest")
    if not (test and test.displacement and span):
        return None
    samples = run.samples(span[0] - 1e-9, span[1], [test.load, test.displacement])
    return (samples[test.displacement], samples[test.load]) if len(samples[test.load]) else None


def request(folder: PathLike, kind: requests.Kind, text: str = "", *, force: bool = False) -> None:
    """Send a request to a run's recorder.

    Args:
        folder: The run's folder.
        kind: `stop`, `tare`, `marker` or `acknowledge`. The last also works on a closed run.
        text: A marker's text, or the channel to tare (default: all that allow it).
        force: A tare under load is refused with a warning. With this it zeroes the displayed
            reading, while samples, limits and results keep their zero.
    """
    now = status(folder)
    if kind not in requests.KINDS:
        raise InputError(f'there is no request "{kind}"', cure=suggest(kind, requests.KINDS))
    if kind == "tare":
        allowed = tareable_channels(now.rig)
        if not allowed or text not in ("", *allowed):
            cause = f'"{text}" cannot be tared' if text else "no channel can be tared"
            raise InputError(cause, file=now.folder, cure='give a channel tare = "request"')
    if now.recording:
        requests.leave(now.folder, requests.Request(kind, text, force))
    elif kind == "acknowledge":
        _acknowledge_closed(open_run(folder))
    else:
        raise InputError("the run is not being recorded", file=now.folder, cure="resume it first")


def _acknowledge_closed(run: Run) -> None:
    if is_being_written(run.folder):
        raise InputError("the run is still being closed", file=run.folder, cure="try again shortly")
    with writing(run.folder), closing(Writer(run.folder)) as writer:
        state = run.state()
        try:
            writer.write(acknowledge(state, state.time), {"state": asdict(state)})
        except sqlite3.Error as error:
            raise InputError(f"cannot be written ({error})", file=run.folder) from None


@lru_cache(maxsize=32)
def _rig(text: str) -> Rig:
    return parse_rig(text)


def _reading(rig: Rig, channel: Channel, state: State, stale: bool) -> Reading:
    key = channel.name
    at, value = state.readings.get(key) or (None, None)
    limits = rig.channels[key].limits.levels(channel.unit)
    raised = [level for level in limits if f"{key}.{level}" in {**state.alarms, **state.unseen}]
    shown: Literal["ok", "warning", "tripped", "stale"] = "warning" if raised else "ok"
    if any(level.startswith("trip") for level in raised):
        shown = "tripped"
    elif stale or at is None or state.time - at > stale_after(rig, channel):
        shown = "stale"
    forced = state.forced_tare.get(key, 0.0)
    value = None if value is None else value - forced
    return Reading(key, channel.unit, value, at, limits, shown, forced)

"""Carrying on with a run: what may change, what is kept, and what is noted."""

import copy
import json
import time
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rigbench.acquisition.runs import open_run, specimen_of
from rigbench.acquisition.runs.data_loss import find, stored_warnings
from rigbench.acquisition.runs.database import get_note, reading
from rigbench.acquisition.runs.layout import StoredClock
from rigbench.acquisition.runs.state import State
from rigbench.acquisition.runs.stream import Cursor
from rigbench.analysis.endurance.uncounted_cycles import note_pause
from rigbench.core.block import Event, Gap, Item
from rigbench.core.errors import InputError
from rigbench.core.rig.model import Rig
from rigbench.core.rig.plan import PLAN_FILE, read_plan
from rigbench.core.rig.wiring import channels_of, device_of, terminal
from rigbench.workflows.recording.folders import RIG_FILE, portable, rig_of

_MAY_CHANGE: dict[str, Any] = {
    "name": True, "devices": True, "relay": True, "simulation": True, "compare": True,
    "alerts": True, "test": True, "plan": {"stop"}, "diagnostics": {"on_alarm"},
    "channels": {
        "__all__": {"limits", "tare", "tare_limit", "device", "input", "frozen_after", "sensor"},
    },
    "recording": {"snapshot_every", "snapshot_length", "around_events", "disk_warn", "disk_trip"},
    "endurance": {
        "target_cycles", "stiffness_drop", "displacement_limit", "table", "batch",
        "stall", "start_up", "drift", "load_tolerance",
    },
}  # fmt: skip
"""What a resumed session may change without making the counters and the damage mean two things."""


@dataclass(frozen=True)
class Resumption:
    """How a run carries on.

    Attributes:
        rig: The one to record with.
        old: The state in which the run was left.
        state: The state with which the next session begins.
        changes: A sentence for each key of the rig file that differs.
        devices: Each device's identity in the last session, by its name.
    """

    rig: Rig
    old: State
    state: State
    changes: Sequence[str]
    devices: Mapping[str, str]

    def opening(
        self,
        resume: Event,
        clocks: Sequence[StoredClock],
        written: Cursor,
        devices: Mapping[str, str],
    ) -> list[Item]:
        """The events and gaps between the two sessions.

        Args:
            resume: The event of resuming, which takes its place among them.
            clocks: What the run stores.
            written: The end of its stream, where the gaps begin.
            devices: Each device's identity now, by its name.
        """
        old, now = self.old, self.state.time
        reason = "recording was paused" if old.closed else "the recorder was interrupted"
        items: list[Item] = []
        if not old.closed:
            items.append(Event(old.time, "interrupted", reason.capitalize()))
        for index, clock in enumerate(clocks):
            if not clock.per_cycle:
                items.append(Gap(written.tail(index)[1], now, reason, clock.name))
        items.append(resume)
        if old.unseen:
            alarms = "; ".join(dict.fromkeys(old.unseen.values()))
            items.append(Event(now, "acknowledge", f"Acknowledged by resuming: {alarms}"))
        swapped = [
            f'The device {name} was "{self.devices[name]}", and is "{identity}"'
            for name, identity in devices.items()
            if self.devices.get(name, identity) != identity
        ]
        return [*items, *(Event(now, "change", text) for text in (*self.changes, *swapped))]


def resumption(folder: Path, rig: Rig, simulate: bool) -> Resumption:
    """Check that a run can carry on, or raise `InputError`, and prepare its next session.

    Args:
        folder: The run's folder.
        rig: The rig as it is now.
        simulate: Whether the hardware is simulated, which must be as before.
    """
    run = open_run(folder)
    old = run.state()
    if not old.session or not run.rig_text:
        raise InputError("the run's state is damaged", file=folder, cure="record a new run")
    if run.simulated != simulate:
        cause = f"the run was recorded from {'simulated' if run.simulated else 'real'} hardware"
        cure = "add --simulate" if run.simulated else "leave out --simulate"
        raise InputError(cause, file=folder, cure=cure)
    if (specimen := specimen_of(folder)) and not specimen["runout"]:
        cause = f"the specimen has failed ({old.reason})"
        raise InputError(cause, file=folder, cure="record the next one as a new run")
    with reading(folder) as db:
        losses = [*stored_warnings(db), *find(folder)]
        sessions = (get_note(db, f"session {number}") or {} for number in (1, old.session))
        first, last = (note.get("devices", {}) for note in sessions)
    rig = _on_the_same_simulator(rig, first) if simulate else rig
    was, now = rig_of(run), portable(rig)[0]
    fixed = _differences(was.model_dump(exclude=_MAY_CHANGE), now.model_dump(exclude=_MAY_CHANGE))
    if difference := next(fixed, None):
        cure = f"resume with {folder / RIG_FILE}, or record a new run"
        raise InputError("this differs from the run", file=rig.file, place=difference[0], cure=cure)
    if rig.plan and read_plan(rig.resolve(rig.plan.file)) != read_plan(folder / PLAN_FILE):
        cure = f"resume with {folder / RIG_FILE}, or record a new run"
        raise InputError("this is not the run's plan", file=rig.file, place="plan.file", cure=cure)
    state = _next_state(old)
    if old.endurance:
        had_relay = was.relay is not None
        note_pause(state.endurance, old.time, state.time, closed=old.closed, had_relay=had_relay)
    if losses and state.endurance:
        state.endurance["damaged"] = True
    return Resumption(rig, old, state, list(_changes(was, now)), last)


def _on_the_same_simulator(rig: Rig, devices: Mapping[str, str]) -> Rig:
    """The first release's simulated NI device took any rate and wiring, as `generic` does."""
    models: dict[str, str] = {}
    for name, device in rig.devices.items():
        if device.driver == "nidaqmx" and devices.get(name) == f"{device.address} (simulated)":
            inputs = [channel.input or "" for channel in channels_of(rig, name).values()]
            inputs += [rig.relay.line] if rig.relay and rig.relay.device == name else []
            parts = [device.address, *(device_of(terminal(device, each)) for each in inputs)]
            models |= dict.fromkeys(parts, "generic")
    return rig.changed({"simulation.models": models | rig.simulation.models}) if models else rig


def _next_state(old: State) -> State:
    """Tares, counters and warnings carry on. The pause is as long as the wall clock says."""
    now = time.time()
    return replace(
        copy.deepcopy(old),
        session=old.session + 1,
        time=old.time + max(now - old.wall, 1.0),
        wall=now,
        beat=time.monotonic(),
        outcome=None,
        reason="",
        closed=False,
        readings={},
        alarms={},
        unseen={},
    )


def _changes(was: Rig, now: Rig) -> Iterator[str]:
    def as_text(value: Any) -> str:
        return "not set" if value is None else json.dumps(value, ensure_ascii=False, default=str)

    for key, before, after in _differences(tomllib.loads(was.text), tomllib.loads(now.text)):
        yield f"{key} was {as_text(before)}, and is {as_text(after)}"


def _differences(was: Any, now: Any, key: str = "") -> Iterator[tuple[str, Any, Any]]:
    """Each dotted key at which two tables differ, with its two values."""
    before: Any = {} if was is None else was
    after: Any = {} if now is None else now
    if isinstance(before, dict) and isinstance(after, dict) and before != after:
        for name in {**before, **after}:
            yield from _differences(before.get(name), after.get(name), f"{key}.{name}".lstrip("."))
    elif was != now:
        yield key, was, now

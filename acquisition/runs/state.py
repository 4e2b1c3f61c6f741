"""Where a recording stands. It is stored with the data, in the same transaction."""

from dataclasses import dataclass, field, fields
from typing import Any

from rigbench.core.supervision import Outcome


@dataclass
class State:
    """What a watcher shows, and what `--resume` carries on from. The fields are keys in the run.

    Attributes:
        session: 1, and one more for each resumption.
        time: Of the latest commit, in s on the run's timeline.
        wall: The wall clock at `time`, in s since 1970.
        beat: The monotonic clock at `time`, in s, to tell a hung recorder from a working one.
        outcome: Why the rig was stopped, once it has been.
        reason: The same in words.
        closed: Whether the recorder has written its last sample.
        readings: By channel, the latest valid `[time, value]`, in s and its unit.
        tare: By channel, what is subtracted from it, in its unit.
        start_tare: By channel, the tare of the start, with which later ones are compared.
        forced_tare: By channel, what a tare under load subtracts from the displayed reading.
        alarms: The messages of the alarms that are in force, by their source.
        unseen: The messages of the unacknowledged warnings and trips, by their source.
        lost_s: By clock, the seconds that its gaps cover.
        doubts: The warnings that every result of the run carries, such as of a forced tare.
        endurance: The counters of an endurance test.
        stopped_for: By key, the time of each alarm of the live analysis that has tripped the rig.
    """

    session: int = 0
    time: float = 0.0
    wall: float = 0.0
    beat: float = 0.0
    outcome: Outcome | None = None
    reason: str = ""
    closed: bool = False
    readings: dict[str, list[float]] = field(default_factory=dict)
    tare: dict[str, float] = field(default_factory=dict)
    start_tare: dict[str, float] = field(default_factory=dict)
    forced_tare: dict[str, float] = field(default_factory=dict)
    alarms: dict[str, str] = field(default_factory=dict)
    unseen: dict[str, str] = field(default_factory=dict)
    lost_s: dict[str, float] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    endurance: dict[str, Any] = field(default_factory=dict)
    stopped_for: dict[str, float] = field(default_factory=dict)

    @staticmethod
    def from_json(note: dict[str, Any] | None) -> "State":
        """The state in a note. Keys that a later release added are passed over."""
        known = {item.name for item in fields(State)}
        return State(**{key: value for key, value in (note or {}).items() if key in known})

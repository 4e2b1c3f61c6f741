"""Where a recording stands. It is stored with the data, in the same transaction."""

from dataclasses import dataclass, field, fields
from typing import Any

from rigbench.core.supervision import Outcome


@dataclass
class State:
    """What a watcher shows, and what `--resume` carries on from. Times are on the run's timeline.

    Attributes:
        session: 1, and one more for each resumption.
        time: Now.
        wall: The wall clock at `time`, in seconds since 1970.
        beat: The computer's monotonic clock at `time`, to tell a hung recorder from a working one.
        outcome: Why the rig was stopped, once it has been. `reason` says it in words.
        closed: Whether the recorder has written its last sample.
        readings: By channel, the latest valid `[time, value]`.
        tare: By channel, what is subtracted from it.
        start_tare: By channel, the tare of the start, by which later ones are judged.
        forced_tare: By channel, what a tare under load subtracts from the reading that is shown.
        alarms: The warnings that are in force, by their source.
        unseen: The warnings and trips that nobody has acknowledged, by their source.
        lost_s: By clock, the time that its gaps cover.
        doubts: What can change every result of the run, such as a forced tare, as sentences.
        endurance: The counters of an endurance test.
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

    @staticmethod
    def from_json(note: dict[str, Any] | None) -> "State":
        """The state in a note. Keys that a later release added are passed over."""
        known = {item.name for item in fields(State)}
        return State(**{key: value for key, value in (note or {}).items() if key in known})

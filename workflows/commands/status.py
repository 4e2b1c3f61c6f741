"""`status`: where a run stands."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from rigbench.acquisition.recorder import disk
from rigbench.acquisition.runs import Run, checkpoint, open_run
from rigbench.acquisition.runs.reader import GROWING, SNAPSHOTS
from rigbench.core.files import PathLike
from rigbench.core.json_keys import plain
from rigbench.workflows import watching

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class RunStatus:
    """A run at a glance.

    Attributes:
        now: What `watching.status` gives.
        disk_hours_left: Of recording, until the free space is down to `recording.disk_trip`.
    """

    kind: ClassVar[str] = "status"

    now: watching.Status
    disk_hours_left: float
    warnings: tuple[str, ...]

    @property
    def state(self) -> watching.RunState:
        """`running`, `warning`, `tripped`, `stale` or `finished`."""
        return self.now.state

    def to_json(self) -> dict[str, Any]:
        now = self.now
        readings = [asdict(reading) for reading in now.readings]
        for reading in readings:
            reading["time_s"] = reading.pop("time")
        found = {
            "run": str(now.folder),
            "name": now.rig.name,
            "simulated": now.simulated,
            "state": now.state,
            "recording": now.recording,
            "outcome": now.outcome,
            "reason": now.reason,
            "alarms": now.alarms,
            "time_s": now.time,
            "wall_s": now.wall,
            "cycles": now.cycles,
            "readings": readings,
            "headline": now.headline,
            "analysed_s": now.analysed,
            "disk_free_bytes": now.disk_free_bytes,
            "disk_hours_left": self.disk_hours_left,
            "warnings": self.warnings,
        }
        return dict(plain(found))

    def tables(self) -> dict[str, "pd.DataFrame"]:
        import pandas as pd

        rows = [(r.name, r.value, r.unit, r.time, r.state) for r in self.now.readings]
        columns = ["channel", "value", "unit", "time [s]", "state"]
        return {"readings": pd.DataFrame(rows, columns=columns)}


def status(run: PathLike) -> RunStatus:
    """Where the run in this folder stands, whether it is being recorded or not."""
    now, opened = watching.status(run), open_run(run)
    warnings = doubts_of(opened)
    if now.state == "stale" and now.recording:
        warnings.append("The recorder lives, but has stopped writing: it or its disk may be hung.")
    if now.headline and now.time - now.analysed > checkpoint.LAGGING_S:
        warnings.append(f"The live analysis is {now.time - now.analysed:.0f} s behind the data.")
    hours = disk.hours_left(opened.clocks, now.rig, now.disk_free_bytes, _cycle_hz(opened))
    return RunStatus(now, hours, tuple(warnings))


def doubts_of(run: Run) -> list[str]:
    """A run's warnings, but for those that concern only an analysis of its raw data."""
    return [warning for warning in run.warnings if warning not in (GROWING, SNAPSHOTS)]


def _cycle_hz(run: Run) -> float | None:
    """The frequency of an endurance test's latest cycle."""
    start, end = run.state().endurance.get("latest") or (0.0, 0.0)
    return 1 / (end - start) if end > start else None

"""`status`: where a run stands."""

from dataclasses import dataclass
from typing import ClassVar

from rigbench.acquisition.recorder.disk_forecast import hours_left
from rigbench.acquisition.runs import Run, checkpoint, open_run
from rigbench.acquisition.runs.reader import GROWING, SNAPSHOTS
from rigbench.core.files import PathLike
from rigbench.core.json_keys import JsonResult, Key, Merged
from rigbench.core.result import Tables, data_frame
from rigbench.workflows import watching

_READING_KEYS = ("name", "unit", "value", "limits", "state", "forced_tare", Key("time_s", "time"))
_STATUS_KEYS = (
    Key("run", "folder"), Key("name", "rig.name"), "simulated", "state", "recording", "outcome",
    "reason", "alarms", Key("time_s", "time"), Key("wall_s", "wall"), "cycles",
    Key("readings", keys=_READING_KEYS), "headline", Key("analysed_s", "analysed"),
    "disk_free_bytes",
)  # fmt: skip


@dataclass(frozen=True)
class RunStatus(JsonResult):
    """The result of `status`.

    Attributes:
        now: What `watching.status` gives.
        disk_hours_left: Of recording, until the free space is down to `recording.disk_trip`.
        warnings: About the run, a hung recorder or a lagging analysis.
    """

    kind: ClassVar[str] = "status"
    JSON_KEYS = (Merged("now", _STATUS_KEYS), "disk_hours_left", "warnings")

    now: watching.Status
    disk_hours_left: float
    warnings: tuple[str, ...]

    @property
    def state(self) -> watching.RunState:
        """`running`, `warning`, `tripped`, `stale` or `finished`."""
        return self.now.state

    def tables(self) -> Tables:
        rows = [(r.name, r.value, r.unit, r.time, r.state) for r in self.now.readings]
        columns = ["channel", "value", "unit", "time [s]", "state"]
        return {"readings": data_frame(rows, columns=columns)}


def status(run: PathLike) -> RunStatus:
    """Where the run in this folder stands, whether it is being recorded or not."""
    now, opened = watching.status(run), open_run(run)
    warnings = run_warnings(opened)
    if now.state == "stale" and now.recording:
        warnings.append("The recorder lives, but has stopped writing: it or its disk may be hung.")
    if now.headline and now.time - now.analysed > checkpoint.LAGGING_S:
        warnings.append(f"The live analysis is {now.time - now.analysed:.0f} s behind the data.")
    hours = hours_left(opened.clocks, now.rig, now.disk_free_bytes, _cycle_hz(opened))
    return RunStatus(now, hours, tuple(warnings))


def run_warnings(run: Run) -> list[str]:
    """A run's warnings, but for those that concern only an analysis of its raw data."""
    return [warning for warning in run.warnings if warning not in (GROWING, SNAPSHOTS)]


def _cycle_hz(run: Run) -> float | None:
    """The frequency of an endurance test's latest cycle."""
    start, end = run.state().endurance.get("latest") or (0.0, 0.0)
    return 1 / (end - start) if end > start else None

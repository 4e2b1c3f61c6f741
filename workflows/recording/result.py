"""The result of `record`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from rigbench.acquisition.runs import open_run
from rigbench.analysis.result import Analysis
from rigbench.core.block import Event
from rigbench.core.json_keys import JsonResult, Key
from rigbench.core.result import Tables, data_frame
from rigbench.core.supervision import Outcome


@dataclass(frozen=True)
class RecordResult(JsonResult):
    """A run after a session. All but `outcome` and `reason` cover its earlier sessions too.

    Attributes:
        folder: The run's.
        simulated: Whether the hardware was simulated.
        outcome: How the session ended.
        reason: The same in words.
        cycles: The count of an endurance test, if there is one.
        specimen: Its row by column, after a failure or a run-out.
        table: The specimen table that the row was added to.
        tare: By channel, what is subtracted, in its unit.
        events: All of the run's.
        analysis: The live analysis of every sample.
        warnings: Those of the recording, then those of the analysis.
    """

    kind: ClassVar[str] = "record"
    JSON_KEYS = (
        Key("run", "folder"), "simulated", "outcome", "reason", "cycles", "specimen",
        Key("events", keys=(Key("time_s", "time"), "kind", "message", "channel")),
        "analysis", "warnings",
    )  # fmt: skip

    folder: Path
    simulated: bool
    outcome: Outcome
    reason: str
    cycles: int | None
    specimen: dict[str, Any] | None
    table: Path | None
    tare: dict[str, float]
    events: tuple[Event, ...]
    analysis: Analysis
    warnings: tuple[str, ...]

    def tables(self) -> Tables:
        rows = [(e.time, e.kind, e.message, e.channel) for e in self.events]
        tables = {"events": data_frame(rows, columns=["time [s]", "kind", "message", "channel"])}
        if self.cycles:
            tables["cycles"] = open_run(self.folder).cycles()
        return self.analysis.tables() | tables

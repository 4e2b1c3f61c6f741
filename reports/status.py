"""The report of `status`: the state, the alarms, the disk and the latest readings."""

from collections.abc import Iterator
from datetime import timedelta

from rigbench.acquisition.recorder.journal import wall_time
from rigbench.core.findings import Finding, Tone
from rigbench.core.formatting import number
from rigbench.reports.document import Report, Table
from rigbench.workflows.commands.status import RunStatus

_TONES: dict[str, Tone] = {"running": "good", "finished": "plain"}


def report(result: RunStatus) -> Report:
    """The findings on the run, and a table of its latest readings."""
    now, rows = result.now, []
    for reading in now.readings:
        limits = ", ".join(f"{key} {level:g}" for key, level in reading.limits.items())
        rows.append((reading.label, reading.value, reading.unit or "", reading.state, limits))
    readings = Table("Latest readings", ("Channel", "Value", "Unit", "State", "Limits"), rows)
    title = "Status of a simulated run" if now.simulated else "Status"
    return Report(title, str(now.folder), list(_findings(result)), result.warnings, (readings,))


def _findings(result: RunStatus) -> Iterator[Finding]:
    now = result.now
    why = f"{now.reason[:1].upper()}{now.reason[1:]}." if now.reason else ""
    yield Finding("State", now.state, why, _TONES.get(now.state, "bad"))
    for alarm in now.alarms:
        yield Finding("Alarm", alarm, tone="bad")
    written = f"Last written at {wall_time(now.wall)}." if now.wall else ""
    yield Finding("Time", str(timedelta(seconds=round(now.time))), written)
    if now.cycles is not None:
        yield Finding("Cycles", number(now.cycles))
    for label, value in now.headline.items():
        yield Finding(label, number(value), f"Live analysis, up to {now.analysed:.0f} s.")
    hours = result.disk_hours_left
    lasts = number(hours, "h", 2) if hours < 48 else number(round(min(hours, 1e9) / 24), "days")
    free = number(now.disk_free_bytes / 1e9, "GB free", 3)
    yield Finding("Disk", free, f"Enough for about {lasts} of recording.")

"""The live status of `record`. It reads the run like any watcher, from a thread of its own."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.table import Table
from rich.text import Text

from rigbench.acquisition.runs.checkpoint import LAGGING_S
from rigbench.cli.output import say
from rigbench.core.errors import InputError
from rigbench.core.formatting import number
from rigbench.core.log import Progress
from rigbench.workflows.commands.record import RECORDING
from rigbench.workflows.watching import Status, status

_STYLES = {"running": "green", "warning": "yellow", "tripped": "red", "stale": "magenta"}
_SECONDS_BETWEEN_LINES = 10.0


@contextmanager
def live_status(folder: Path) -> Iterator[Progress]:
    """A panel in a terminal. Elsewhere a line now and then, and whenever the state changes."""
    console, done = Console(stderr=True), threading.Event()
    task = "Starting"

    def report_progress(what: str, share: float | None) -> None:
        nonlocal task
        task = what if share is None else f"{what}: {share:.0%}"
        if what.startswith(RECORDING):
            say(f"{what}.")

    earlier = _status(folder)

    def current() -> Status | None:
        """The run's status while this session records, and else None."""
        now = _status(folder)
        return now if now and now.recording and now.time != (earlier and earlier.time) else None

    def draw() -> None:
        with Live(Text(task), console=console, transient=True, auto_refresh=False) as live:
            while not done.wait(0.25):
                live.update(panel(now) if (now := current()) else Text(task), refresh=True)

    def write_lines() -> None:
        said, due = None, 0.0
        while not done.wait(0.5):
            if (now := current()) and (now.state != said or time.monotonic() > due):
                said, due = now.state, time.monotonic() + _SECONDS_BETWEEN_LINES
                say("; ".join([f"{now.state}: {_facts(now)}", *now.alarms]))

    thread = threading.Thread(target=draw if console.is_terminal else write_lines, daemon=True)
    thread.start()
    try:
        yield report_progress
    finally:
        done.set()
        thread.join()


def _status(folder: Path) -> Status | None:
    try:
        return status(folder)
    except InputError:
        return None


def panel(now: Status) -> RenderableType:
    """State, readings, live analysis and alarms."""
    name = f"{now.rig.name} (simulated)" if now.simulated else now.rig.name
    badge = (f" {now.state.upper()} ", f"bold reverse {_STYLES.get(now.state, '')}")
    table = Table(box=None, header_style="dim")
    table.add_column("Channel")
    table.add_column("Value", justify="right", min_width=10)
    table.add_column("Unit")
    table.add_column("Limits", style="dim")
    for reading in now.readings:
        limits = (f"{key.replace('_', ' ')} {level:g}" for key, level in reading.limits.items())
        value = "no data" if reading.state == "stale" else number(reading.value)
        cells = (reading.label, value, reading.unit or "", ", ".join(limits))
        table.add_row(*map(Text, cells), style=_STYLES.get(reading.state))
    for label, result in now.headline.items():
        what, _, unit = label.removesuffix("]").partition(" [")
        table.add_row(Text(what), number(result), Text(unit), style="cyan")
    alarms = (Text(f" ! {alarm}", "yellow") for alarm in now.alarms)
    hint = f"Stopping: {now.reason}" if now.outcome else "Ctrl+C stops the rig and closes the run."
    heading = Text.assemble(badge, f" {name}: {_facts(now)}")
    return Group(heading, table, *alarms, Text(f" {hint}", "dim"))


def _facts(now: Status) -> str:
    facts = [str(timedelta(seconds=round(now.time)))]
    facts += [] if now.cycles is None else [f"{now.cycles} cycles"]
    if now.time - now.analysed > LAGGING_S:
        facts.append(f"analysis {now.time - now.analysed:.0f} s behind")
    return ", ".join([*facts, f"{now.disk_free_bytes / 1e9:.1f} GB free"])

"""A run as a log, whether it is finished, growing or crashed."""

import sqlite3
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rigbench.acquisition.runs import data_loss, layout, stream, windows
from rigbench.acquisition.runs.database import get_note, pragma, reading
from rigbench.acquisition.runs.layout import DATABASE, StoredClock, intact, is_run
from rigbench.acquisition.runs.lock import is_being_written
from rigbench.acquisition.runs.state import State
from rigbench.acquisition.runs.stream import Cursor
from rigbench.core.arrays import Floats
from rigbench.core.block import Block, Event, Gap
from rigbench.core.errors import InputError
from rigbench.core.files import PathLike
from rigbench.core.log import Log

if TYPE_CHECKING:
    import pandas as pd

SNAPSHOTS = "This run keeps raw data only as snapshots, which are not the whole test."
GROWING = "The run is still being recorded; this is the data so far."
DAMAGED_EVENTS = "Some of the run's events are damaged, and are left out."


class Run(Log):
    """Channels are named by their keys in the rig file. Make one with `open_run`.

    Attributes:
        folder: Where it lies.
        rig_text: The rig file as it was for the latest session, with `--set` applied.
        simulated: Whether it was recorded from simulated hardware.
        snapshots: Whether raw data is left out between snapshots.
        started: The wall-clock time of its beginning, as ISO 8601.
    """

    def __init__(self, folder: Path, header: dict[str, Any], rig_text: str) -> None:
        self.folder = folder
        self.clocks = tuple(map(StoredClock.from_json, header["clocks"]))
        self.rig_text = rig_text
        self.simulated: bool = header["simulated"]
        self.snapshots: bool = header["raw"] == "snapshots"
        self.started: str = header["started"]
        channels = [c for clock in self.clocks if not clock.per_cycle for c in clock.channels]
        super().__init__(folder.resolve().name, channels, [folder / DATABASE])

    def read(self, names: Collection[str] | None = None) -> Iterator[Block | Gap]:
        for items in self.read_from(Cursor(), names):
            yield from items

    def read_from(
        self, cursor: Cursor, names: Collection[str] | None = None, end: Cursor | None = None
    ) -> Iterator[list[Block | Gap]]:
        """Read what has been written beyond a cursor, in batches.

        Args:
            cursor: Where to begin. It moves past each batch that is yielded.
            names: The channels (default: all).
            end: Where to stop: one of `cuts` (default: the end of the run).
        """
        return self._batches(cursor, self._wanted(names), end)

    def cuts(self, pieces: int) -> list[Cursor]:
        """The cursors that divide the run into about so many `pieces`, for `read_from`."""
        return stream.cuts(self.folder, len(self.clocks), pieces)

    def written(self) -> Cursor:
        """The end of what has been written."""
        with reading(self.folder) as db:
            return stream.end_of(db)

    def state(self) -> State:
        """Where the recording stands now."""
        with reading(self.folder) as db:
            return State.from_json(get_note(db, "state"))

    def events(self, last: int | None = None) -> list[Event]:
        """Every event, or the `last` few, in the order in which they were noted."""
        query = "SELECT * FROM events ORDER BY id DESC LIMIT ?"
        rows, whole = [], True
        with reading(self.folder) as db:
            try:
                for row in db.execute(query, [last or -1]):
                    rows.append(row)
            except sqlite3.DatabaseError:
                whole = False
        if not (whole and all(map(intact, rows))):
            self.warn(DAMAGED_EVENTS)
        return [Event(*row[1:-1]) for row in reversed(rows) if intact(row)]

    def window(
        self,
        start: float = 0.0,
        stop: float | None = None,
        names: Collection[str] | None = None,
        points: int = 1000,
    ) -> dict[str, windows.Trace]:
        """The minimum and maximum of channels over a range of time, for plotting.

        Between snapshots, the resolution is one second.

        Args:
            start: In s.
            stop: In s (default: the end).
            names: The channels (default: all).
            points: About the most points in a trace.

        Returns:
            A trace by channel.
        """
        wanted = self._wanted(names)
        traces = self._window(wanted, start, stop, points)
        return {name: traces[name] for chosen in wanted.values() for name in chosen}

    def samples(self, start: float, stop: float, names: Collection[str]) -> dict[str, Floats]:
        """The stored samples over a short time, by channel and in its unit.

        Args:
            start: In s, included.
            stop: In s, included.
            names: The channels.
        """
        columns = {}
        with reading(self.folder) as db:
            for index, chosen in self._wanted(names).items():
                blocks = list(windows.blocks(db, index, self.clocks[index], start, stop))
                for name in chosen:
                    columns[name] = np.concatenate([np.empty(0), *(b.values[name] for b in blocks)])
        return columns

    def cycles(self) -> "pd.DataFrame":
        """A row for each load cycle of an endurance test. Columns are headed `name [unit]`."""
        import pandas as pd

        wanted = self._per_cycle()
        batches = self._batches(Cursor(), wanted) if wanted else ()
        blocks = [item for items in batches for item in items if isinstance(item, Block)]
        table = {"time [s]": np.concatenate([np.empty(0), *(block.time for block in blocks)])}
        for channel in (c for index in wanted for c in self.clocks[index].channels):
            parts = (block.values[channel.name] for block in blocks)
            table[channel.label] = np.concatenate([np.empty(0), *parts])
        return pd.DataFrame(table).astype({"cycle": int} if wanted else {})

    def trend(self, points: int = 500) -> dict[str, windows.Trace]:
        """Each column of `cycles()` over the whole run, decimated to about so many `points`."""
        return self._window(self._per_cycle(), 0.0, None, points)

    def _wanted(self, names: Collection[str] | None) -> dict[int, Collection[str]]:
        chosen = {
            index: [c.name for c in clock.channels if names is None or c.name in names]
            for index, clock in enumerate(self.clocks)
            if not clock.per_cycle
        }
        return {index: keys for index, keys in chosen.items() if keys}

    def _per_cycle(self) -> dict[int, Collection[str]]:
        return {i: [c.name for c in k.channels] for i, k in enumerate(self.clocks) if k.per_cycle}

    def _window(
        self, clocks: Collection[int], start: float, stop: float | None, points: int
    ) -> dict[str, windows.Trace]:
        traces = {}
        with reading(self.folder) as db:
            end = State.from_json(get_note(db, "state")).time if stop is None else stop
            for index in clocks:
                traces.update(windows.window(db, index, self.clocks[index], start, end, points))
        return traces

    def _batches(
        self, cursor: Cursor, wanted: dict[int, Collection[str]], end: Cursor | None = None
    ) -> Iterator[list[Block | Gap]]:
        for items, done in stream.batches(self.folder, self.clocks, cursor, wanted, end):
            self.fraction_read = done
            for warning in damage_in(items):
                self.warn(warning)
            yield items


def damage_in(items: Iterable[Block | Gap]) -> Iterator[str]:
    """A warning for each gap that is due to damage."""
    for gap in items:
        if isinstance(gap, Gap) and gap.reason == stream.DAMAGED:
            span = f"from {gap.start:.3f} s to {gap.end:.3f} s"
            yield f"The stored data of {gap.clock} is damaged {span}; it is left out."


def open_run(folder: PathLike) -> Run:
    """The run in `folder`. Nothing stays open, and the recorder is never held up."""
    path = Path(folder)
    if not is_run(path):
        raise InputError("this is not a run", file=path, cure="name a folder that record wrote")
    recording = is_being_written(path)
    with reading(path) as db:
        version, header = _format_and_header(db, path)
        stored = get_note(db, "state")
        state = State.from_json(stored)
        session = get_note(db, f"session {state.session or 1}")
        lost, backup = data_loss.stored_warnings(db), get_note(db, "backup")
    if not recording:  # a recorder has put on record what there was to find
        lost += data_loss.find(path)
    run = Run(path, header, session["rig"] if session else "")
    ending = "finished" if state.closed else "recording" if recording else "interrupted"
    run.how.update(format=f"rigbench run, format {version}", started=run.started, state=ending)
    if run.simulated:
        run.how["hardware"] = "simulated"
    if stored is None or session is None:
        run.warn("The run's rig file or its state is damaged; its samples are checked separately.")
    elif not state.closed:
        run.warn(GROWING if recording else _unclosed_warning(state, backup))
    for warning in (*lost, *state.doubts):
        run.warn(warning)
    if run.snapshots:
        run.warn(SNAPSHOTS)
    return run


def _format_and_header(db: sqlite3.Connection, folder: Path) -> tuple[int, dict[str, Any]]:
    """Raises for a later format, and for a database that is no run."""
    ours = pragma(db, "application_id") == layout.APPLICATION_ID
    if (version := pragma(db, "user_version")) > layout.FORMAT and ours:
        cause = f"the run has format {version}, and this release reads format {layout.FORMAT}"
        raise InputError(cause, file=folder, cure="update rigbench")
    if (header := get_note(db, "header")) is None or not ours:
        raise sqlite3.DatabaseError("its header is missing or damaged")
    return version, header


def _unclosed_warning(state: State, backup_note: Any) -> str:
    if backup_note == {"session": state.session}:
        return f"This is a backup, made at {state.time:.1f} s while the run was being recorded."
    return f"The recorder ended without closing the run, at {state.time:.1f} s."

"""Which raw data a run of snapshots keeps.

Every block is stored first. It is removed only once the saved live analysis includes it, so that
the analysis may lag or die and still see every sample.
"""

import sqlite3
from collections.abc import Sequence

from rigbench.acquisition.runs import overview
from rigbench.acquisition.runs.database import get_note, put_note
from rigbench.acquisition.runs.layout import StoredClock, sealed
from rigbench.acquisition.runs.stream import INSERT, Row, row_at
from rigbench.core.rig.recording import Recording

RECENT_S = 30.0
"""The latest data is always there in full, for live traces and for events that are noted late."""

_ROWS_AT_ONCE = 100
_NEAR_AN_EVENT = """
SELECT 1 FROM events WHERE time BETWEEN ? AND ? AND kind NOT IN ('alert', 'alert_failed')
"""
"""Sending a message says nothing about the rig at that time, so it keeps no raw data."""


def prune(
    db: sqlite3.Connection,
    clocks: Sequence[StoredClock],
    policy: Recording,
    analysed: int,
    before: float,
    alarm_times: Sequence[float] = (),
) -> bool:
    """Remove the next few raw blocks that are neither in a snapshot nor near an event.

    Args:
        db: The run's database.
        clocks: Those of its header.
        policy: The rig's `[recording]`.
        analysed: The last row that the saved live analysis includes. Later ones stay.
        before: Blocks that end after this time, in s, stay.
        alarm_times: When that analysis saw a change, in s. They count as events.

    Returns:
        Whether more may be due.
    """
    done = get_note(db, "pruned") or 0
    query = "SELECT seq, clock, kind, start, stop FROM stream WHERE seq > ? AND seq <= ? LIMIT ?"
    rows = db.execute(query, (done, analysed, _ROWS_AT_ONCE)).fetchall()
    for seq, index, kind, start, stop in rows:
        if stop > before:
            return False
        raw = kind == "block" and not clocks[index].per_cycle
        if raw and not _kept(db, policy, start, stop, alarm_times):
            _omit(db, clocks[index], seq)
        put_note(db, "pruned", seq)
    return len(rows) == _ROWS_AT_ONCE


def _kept(
    db: sqlite3.Connection,
    policy: Recording,
    start: float,
    stop: float,
    alarm_times: Sequence[float],
) -> bool:
    if start < stop - stop % policy.snapshot_every + policy.snapshot_length:
        return True
    span = (start - policy.around_events, stop + policy.around_events)
    near_an_alarm = any(span[0] <= time <= span[1] for time in alarm_times)
    return near_an_alarm or bool(db.execute(_NEAR_AN_EVENT, span).fetchone())


def _omit(db: sqlite3.Connection, clock: StoredClock, seq: int) -> None:
    """Replace a block by an `omitted` row, which absorbs any such row just before it."""
    if (block := row_at(db, seq)) is None:
        return
    placeholder = Row(seq, block.previous, block.clock, "omitted", block.start, block.stop)
    earlier = row_at(db, block.previous)
    if earlier and earlier.kind == "omitted":
        db.execute("DELETE FROM stream WHERE seq = ?", (earlier.seq,))
        placeholder = placeholder._replace(previous=earlier.previous, start=earlier.start)
    db.execute(INSERT, sealed(*placeholder))
    overview.thin(db, placeholder.clock, clock, placeholder.start, placeholder.stop)

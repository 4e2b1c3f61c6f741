"""How fast a run grows, and how long the disk will last.

Sizes follow SQLite's "Database File Format", section "B-tree Pages".
"""

import math
from collections.abc import Iterable, Iterator, Sequence

from rigbench.acquisition.runs import overview
from rigbench.acquisition.runs.layout import StoredClock
from rigbench.acquisition.runs.retention import RECENT_S
from rigbench.core.rig.model import Rig

USUAL_CYCLE_HZ = 20.0
"""Taken for an endurance test whose rig file states no frequency."""

_COMMITS_S = tuple(0.125 + 0.065 * (step * 0.618 % 1) for step in range(200))
"""The times that the recorder's commits cover, which vary with when the devices deliver."""
_STAMPED_UP_TO_HZ = 50.0
"""Slow instruments store a time with each sample."""
_PAGE, _MOST_IN_LEAF, _LEAST_IN_LEAF = 4096, 4061, 489
_ROW_BYTES, _INDEX_BYTES, _BIN_BYTES = 62, 30, 18
"""What a row of the stream, its entry in the index, and a bin take besides their numbers."""
_OVERVIEW_FILL = 0.87


def bytes_per_second(
    clocks: Sequence[StoredClock], rig: Rig, cycle_hz: float | None = None
) -> float:
    """The mean growth of a run in bytes/s, without the raw data that is kept around events.

    Args:
        clocks: What the run stores.
        cycle_hz: An endurance test's frequency in Hz, if it has been measured.
    """
    rates = [_rate(clock, rig, cycle_hz) for clock in clocks]
    everything = _growth(zip(clocks, rates, strict=True))
    policy = rig.recording
    if policy.raw == "all":
        return everything
    kept = min((policy.snapshot_length + _COMMITS_S[0]) / policy.snapshot_every, 1.0)
    pairs = list(zip(clocks, rates, strict=True))
    between = _growth(pair for pair in pairs if pair[0].per_cycle)
    between += sum(_overview(clock, rate, 0) for clock, rate in pairs if not clock.per_cycle)
    return kept * everything + (1 - kept) * between


def hours_left(
    clocks: Sequence[StoredClock], rig: Rig, free_bytes: float, cycle_hz: float | None = None
) -> float:
    """
    Args:
        clocks: What the run stores.
        free_bytes: The free space now.
        cycle_hz: An endurance test's frequency in Hz, if it has been measured.
    """
    policy, growth = rig.recording, bytes_per_second(clocks, rig, cycle_hz)
    room = max(free_bytes - policy.disk_trip, 0.0)
    if not growth:
        return math.inf
    if policy.raw == "all":
        return room / growth / 3600
    unpruned = _growth((clock, _rate(clock, rig, cycle_hz)) for clock in clocks)
    recent = min(room, unpruned * (RECENT_S + policy.around_events))
    return (recent / unpruned + (room - recent) / growth) / 3600


def _rate(clock: StoredClock, rig: Rig, cycle_hz: float | None) -> float:
    if not clock.per_cycle:
        return clock.rate_hz or 1.0
    return cycle_hz or (rig.pulsator.frequency if rig.pulsator else USUAL_CYCLE_HZ)


def _growth(rated: Iterable[tuple[StoredClock, float]]) -> float:
    """In bytes a second, if every sample of these clocks is kept."""
    clocks = list(rated)
    bins = sum(_overview(clock, rate, overview.levels(clock)[0]) for clock, rate in clocks)
    return _packed(_rows(clocks)) / sum(_COMMITS_S) + bins


def _rows(clocks: Sequence[tuple[StoredClock, float]]) -> Iterator[int]:
    """The sizes of the stream's rows over `_COMMITS_S`, in bytes."""
    time = 0.0
    for step in _COMMITS_S:
        for clock, rate in clocks:
            stamped = clock.per_cycle or rate <= _STAMPED_UP_TO_HZ
            if samples := int((time + step) * rate) - int(time * rate):
                yield _ROW_BYTES + 8 * samples * (len(clock.channels) + stamped)
        time += step


def _packed(rows: Iterable[int]) -> int:
    """The bytes that rows take. One that does not fit into the rest of a page begins the next."""
    total, free = 0, 0
    for size in rows:
        in_leaf = size
        if size > _MOST_IN_LEAF:
            in_leaf = _LEAST_IN_LEAF + (size - _LEAST_IN_LEAF) % (_PAGE - 4)
            in_leaf = in_leaf if in_leaf <= _MOST_IN_LEAF else _LEAST_IN_LEAF
            total += _PAGE * math.ceil((size - in_leaf) / (_PAGE - 4))
        if in_leaf > free:
            total, free = total + _PAGE, _PAGE - 8
        total, free = total + _INDEX_BYTES, free - in_leaf
    return total - free


def _overview(clock: StoredClock, rate: float, finest: int) -> float:
    """In bytes a second, of the levels from `finest` up."""
    bins = sum(min(1 / overview.width(level), rate) for level in range(finest, overview.TOP + 1))
    return bins * (_BIN_BYTES + 16 * len(clock.channels)) / _OVERVIEW_FILL

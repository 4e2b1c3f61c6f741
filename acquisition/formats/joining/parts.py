"""What both ways of joining logs share."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time

from rigbench.acquisition.formats.timing import DAY
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel
from rigbench.core.log import Log


def dates_of(logs: Sequence[Log]) -> list[float]:
    """The date at which each log's time is zero.

    A date among a text file's settings does not count: it may be when the file was saved.

    Args:
        logs: The logs to align.

    Returns:
        POSIX times in seconds; empty unless all logs state comparable dates.
    """
    if any("start_from" in log.how for log in logs):
        return []
    try:
        starts = [datetime.fromisoformat(log.how["start"]) for log in logs]
    except (KeyError, ValueError):
        return []
    if len({start.tzinfo is None for start in starts}) > 1:  # a local time has no known zone
        return []
    return [start.replace(tzinfo=start.tzinfo or UTC).timestamp() for start in starts]


def times_of_day(logs: Sequence[Log]) -> list[float]:
    """The starts of logs that state only a time of day.

    Args:
        logs: The logs to align.

    Returns:
        Seconds after the first log's start, within half a day either way; empty unless all state
        one.
    """
    try:
        starts = [time.fromisoformat(log.how["start"]) for log in logs]
    except (KeyError, ValueError):
        return []
    moments = [datetime.combine(date.min, start) for start in starts]
    return [math.remainder((moment - moments[0]).total_seconds(), DAY) for moment in moments]


def moved(item: Block | Gap, shift: float, clock: str) -> Block | Gap:
    """A copy of a block or a gap, shifted in time.

    Args:
        item: The block or gap.
        shift: Seconds to add to its times.
        clock: The name of its clock in the joined log.
    """
    if isinstance(item, Gap):
        return replace(item, start=item.start + shift, end=item.end + shift, clock=clock)
    stamps = item.stamps if item.stamps is None or not shift else item.stamps + shift
    return replace(item, origin=item.origin + shift, stamps=stamps, clock=clock)


class Joined(Log):
    """The base of joined logs. It has the files, `how` and warnings of its parts.

    Args:
        parts: The logs that are joined.
        channels: The joined log's channels.
    """

    def __init__(self, parts: Sequence[Log], channels: Sequence[Channel]) -> None:
        self._names: list[str] = []
        for part in parts:
            self._names += part._names if isinstance(part, Joined) else [part.name]
        name = f"{self._names[0]} and {len(self._names) - 1} more"
        super().__init__(name, channels, [file for part in parts for file in part.files])
        self._parts = parts
        for key in dict.fromkeys(key for part in parts for key in part.how if key != "start"):
            self.how[key] = "; ".join(dict.fromkeys(p.how[key] for p in parts if key in p.how))
        self._pass_on_warnings()

    def _pass_on_warnings(self) -> None:
        for part in self._parts:
            for warning in part.warnings:
                self.warn(warning if isinstance(part, Joined) else f"{part.name}: {warning}")

"""Restores the start and the gaps that one of our exports noted, when it is read again."""

import math
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from rigbench.acquisition.formats.note_storage import checksum, stored_text
from rigbench.acquisition.formats.notes import NotedGap, parse
from rigbench.core.arrays import Floats
from rigbench.core.block import Block, Gap
from rigbench.core.log import Log
from rigbench.core.rig.reading import ReadOptions

_SAME_TIME = 1e-6
"""Times are the same within this share of a step."""


def with_notes(log: Log, file: Path, key: str, reading: ReadOptions) -> Log:
    """Apply an export's notes to its log. Notes that do not fit cause a warning.

    Args:
        log: The log as its reader opened it.
        file: Its file.
        key: Its format, as `--read format=` names it.
        reading: The options that it was opened with.

    Returns:
        The log with the noted start and gaps, if there are any.
    """
    try:
        text = stored_text(file, key)
        notes = None if text is None else parse(text)
    except Exception:  # each library has errors of its own, and the samples can still be read
        log.warn("The export's notes of its start and its gaps cannot be read, and are not used.")
        return log
    if not notes:
        return log
    if key == "text" and notes.checksum != checksum(file):
        log.warn("The file has changed since its export, so its noted start and gaps are not used.")
        return log
    if notes.start:
        log.how.setdefault("start", notes.start)
    if (reading.rate or reading.time or reading.time_unit) and not _at_their_rates(log, notes.gaps):
        log.warn("The export is read at another rate than it has, so its noted gaps are not used.")
        return log
    return RestoredLog(log, notes.gaps) if notes.gaps else log


def _at_their_rates(log: Log, gaps: Sequence[NotedGap]) -> bool:
    rates = {channel.name: channel.rate_hz or 0.0 for channel in log.channels}
    pairs = ((rates.get(gap.channel, 0.0), gap.rate_hz or 0.0) for gap in gaps)
    return all(math.isclose(read, noted, rel_tol=1e-3) for read, noted in pairs)


class RestoredLog(Log):
    """A log with the noted gaps in place of the bare jumps in time. Other jumps stay gaps.

    Args:
        log: The log as its reader opened it.
        gaps: The gaps that its export noted.
    """

    def __init__(self, log: Log, gaps: Sequence[NotedGap]) -> None:
        super().__init__(log.name, log.channels, log.files)
        self._log, self.how, self.warnings = log, log.how, log.warnings
        clocks = {channel.name: channel.clock for channel in log.channels}
        self._gaps: dict[str, list[NotedGap]] = {clock: [] for clock in clocks.values()}
        for gap in gaps:
            if gap.channel in clocks or len(self._gaps) == 1:
                self._gaps[clocks.get(gap.channel, log.channels[0].clock)].append(gap)
        self._warn_of(len(gaps) - sum(map(len, self._gaps.values())))

    def read(self, names: Collection[str] | None = None) -> Iterator[Block | Gap]:
        clocks = (c.clock for c in self.channels if names is None or c.name in names)
        placers = {clock: _GapPlacer(clock, self._gaps[clock]) for clock in dict.fromkeys(clocks)}
        for placer in placers.values():
            yield from placer.leading()
        for item in self._log.read(names):
            self.fraction_read = self._log.fraction_read
            yield from placers[item.clock].feed(item) if item.clock in placers else [item]
        self.fraction_read = 1.0
        self._warn_of(sum(len(gaps) for placer in placers.values() for gaps in placer.waiting))

    def _warn_of(self, unplaced: int) -> None:
        if unplaced:
            self.warn(
                f"The export notes {unplaced} gap{'s' * (unplaced > 1)} that its times, as they "
                "were read, have no place for. Only jumps in time count as gaps there."
            )


class _GapPlacer:
    """Puts one clock's gaps after the samples that they followed.

    `waiting` holds those still to come; gaps with no sample between them are one entry.
    """

    def __init__(self, clock: str, gaps: Sequence[NotedGap]) -> None:
        if len({gap.channel for gap in gaps}) > 1:  # one table holds several clocks, by time
            gaps = sorted(gaps, key=lambda gap: -math.inf if gap.after is None else gap.after)
            places = groupby(gaps, lambda gap: (0, gap.after))
        else:
            places = groupby(gaps, lambda gap: (gap.rows, gap.after))
        self.waiting = deque(list(together) for _, together in places)
        self._clock, self._just_placed, self._covered = clock, False, -math.inf

    def leading(self) -> Iterator[Gap]:
        """The gaps before the first sample."""
        while self.waiting and self.waiting[0][0].after is None:
            yield from self._next()

    def feed(self, item: Block | Gap) -> Iterator[Block | Gap]:
        """Yield the item, split at the noted gaps that fall in it.

        Args:
            item: The clock's next block, or a gap, which is dropped if a noted one covers it.
        """
        if isinstance(item, Gap):
            if not (self._just_placed or item.start < item.end <= self._covered):
                yield item
            return
        if self.waiting:
            times, begin = item.time, 0
            while self.waiting and (count := self._samples_before(times[begin:], item.rate_hz)):
                yield item.cut(begin, begin + count)
                yield from self._next()
                begin += count
            if begin == len(item):
                return
            item = item.cut(begin)
        self._just_placed = False
        yield item

    def _samples_before(self, times: Floats, rate_hz: float | None) -> int:
        """How many of these samples come before the next gap; zero if it is not among them."""
        after = self.waiting[0][0].after
        if after is None or not len(times):
            return 0
        same = np.abs(times - after) <= _SAME_TIME / (rate_hz or 1.0) + 4 * math.ulp(after)
        first = int(same.argmax())
        return first + int(np.append(same[first:], False).argmin()) if same[first] else 0

    def _next(self) -> Iterator[Gap]:
        self._just_placed = True
        for gap in self.waiting.popleft():
            self._covered = gap.end if gap.end < gap.start else max(self._covered, gap.end)
            yield Gap(gap.start, gap.end, gap.reason, self._clock, gap.lost)

"""Joins files that were logged at the same time into one log."""

import heapq
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from rigbench.acquisition.formats.joining.parts import Joined, dates_of, moved, times_of_day
from rigbench.core.block import Block, Gap
from rigbench.core.channel import Channel
from rigbench.core.log import Log


class SideBySide(Joined):
    """Simultaneous logs. Each keeps its own clocks; a shared name becomes `file/name`.

    Args:
        parts: Two or more logs with mostly different channels.
    """

    def __init__(self, parts: Sequence[Log]) -> None:
        stems = [Path(part.files[0] if part.files else part.name).stem for part in parts]
        if len(set(stems)) < len(stems):
            stems = [f"{stem} {number}" for number, stem in enumerate(stems, 1)]
        names = [channel.name for part in parts for channel in part.channels]
        self._own = [
            {c.name: _renamed(c, stem, names) for c in part.channels}
            for stem, part in zip(stems, parts, strict=True)
        ]
        super().__init__(parts, [channel for own in self._own for channel in own.values()])
        dates = dates_of(parts) or times_of_day(parts)
        self._shifts = [date - min(dates) for date in dates] or [0.0] * len(parts)
        basis = "aligned by their starts" if dates else "taken to count time from the same zero"
        self.how["combined"] = f"side by side, {basis}: {', '.join(part.name for part in parts)}"
        if dates:
            self.how["start"] = parts[dates.index(min(dates))].how["start"]
        elif any("start" in part.how for part in parts):
            self.warn(f"The files' starts cannot be compared. They are {basis}.")

    def read(self, names: Collection[str] | None = None) -> Iterator[Block | Gap]:
        spans: dict[int, tuple[float, float]] = {}

        def items(index: int) -> Iterator[Block | Gap]:
            own = self._own[index]
            clocks = {c.clock: own[c.name].clock for c in self._parts[index].channels}
            wanted = [name for name, c in own.items() if names is None or c.name in names]
            for raw in self._parts[index].read(wanted) if wanted else ():
                item = moved(raw, self._shifts[index], clocks[raw.clock])
                if isinstance(item, Block):
                    item = replace(item, values={own[n].name: v for n, v in item.values.items()})
                    spans[index] = spans.get(index, (item.start,))[0], item.end
                yield item

        for item in heapq.merge(*map(items, range(len(self._parts))), key=lambda item: item.start):
            shares = [self._parts[index].fraction_read or 0.0 for index in spans]
            self.fraction_read = min(shares, default=0.0)
            yield item
        if any(start > end for start, _ in spans.values() for _, end in spans.values()):
            self.warn("The files' times do not overlap, so their channels cannot be related.")
        self._pass_on_warnings()
        self.fraction_read = 1.0


def _renamed(channel: Channel, stem: str, names: list[str]) -> Channel:
    """The channel with its file's `stem` before its clock, and before a name that is not unique."""
    name = f"{stem}/{channel.name}" if names.count(channel.name) > 1 else channel.name
    return replace(channel, name=name, clock=f"{stem}/{channel.clock}" if channel.clock else stem)

"""The channels that share a time, and that time in seconds."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping

import numpy as np

from rigbench.acquisition.formats.text.batches import RowParser
from rigbench.acquisition.formats.text.cells import cell_at, kind_of
from rigbench.acquisition.formats.text.head import Head, probed_rows
from rigbench.acquisition.formats.text.header import Time
from rigbench.acquisition.formats.text.layout import Layout
from rigbench.acquisition.formats.text.sniff import SampledRows
from rigbench.acquisition.formats.text.source import TextSource
from rigbench.acquisition.formats.time_axis.epochs import TimeOrigin
from rigbench.acquisition.formats.timing import DAY
from rigbench.core.arrays import Floats


def group_by_clock(
    layouts: Iterable[Layout], body: SampledRows, further: Mapping[int, Hashable]
) -> list[list[str]]:
    """The names of the channels on each clock.

    Time columns are one if they agree in `body`, and in what `further` holds for their positions.
    """

    def key(time: Time | None) -> Hashable:
        if time and time.columns and (cells := tuple(body.column(time.columns[-1]))):
            return cells, time.scale, tuple(further.get(index) for index in time.columns)
        return time

    clocks: dict[str, int] = {}
    for layout in layouts:
        if layout.columns.keys() <= clocks.keys():
            continue
        keys = {time: key(time) for time in layout.times}
        known = {keys[c.time]: clocks[n] for n, c in layout.columns.items() if n in clocks}
        for name, column in layout.columns.items():
            is_new = known and keys[column.time] not in known
            fresh = max([*clocks.values(), 0]) + 1 if is_new else 0
            clocks.setdefault(name, known.setdefault(keys[column.time], fresh))
    groups: dict[int, list[str]] = {}
    for name, clock in clocks.items():
        groups.setdefault(clock, []).append(name)
    return list(groups.values())


def digests(source: TextSource, head: Head, columns: Collection[int]) -> dict[int, Hashable]:
    """For each column, a number that tells whether two agree in rows from all over the file."""
    found: dict[int, Hashable] = dict.fromkeys(columns, 0)
    for cells in probed_rows(source, head, spread=20, last=3) if columns else ():
        if any(kind_of(cell_at(cells, index)).is_value for index in columns):
            found = {i: hash((before, cell_at(cells, i))) for i, before in found.items()}
    return found


class Stamper:
    """Gives the rows of one pass their time in seconds. `rate` overrules a step from a header.

    Stamps start again after `period` seconds, if one is given.
    """

    def __init__(self, rate: float | None, zero: TimeOrigin, period: int | None) -> None:
        self._rate, self._zero, self._period = rate, zero, period
        self._to_seconds: dict[float, Callable[[Floats], Floats]] = {}
        self._last = np.nan
        self._layout: Layout | None = None
        self._stated = self._origin = 0.0
        self._count = 0

    def stamps(self, rows: RowParser) -> Floats:
        """The time of each row; NaN where it has none."""
        if rows.source is None:
            return np.full(len(rows.lines), np.nan)
        if rows.time is None:
            return self._counted(rows, rows.source)
        if rows.source.scale is not None:
            name = rows.layout.names[rows.source.columns[0]]
            return self._scaled(rows.time, rows.source.scale, name)
        return self._unwrapped(rows.time, self._period) if self._period else rows.time

    def _scaled(self, values: Floats, scale: float, name: str) -> Floats:
        if scale not in self._to_seconds:
            if not len(finite := values[np.isfinite(values)]):
                return values
            self._to_seconds[scale] = self._zero.for_numbers(name, float(finite[0]), scale)
        with np.errstate(over="ignore", invalid="ignore"):
            return self._to_seconds[scale](values)

    def _unwrapped(self, seconds: Floats, period: int) -> Floats:
        """A time that falls back by over half a day, or by nearly an hour, is in the next one."""
        least = period * (0.5 if period == DAY else 0.9)
        known = np.isfinite(seconds)
        steps = np.diff(seconds[known], prepend=self._last)
        days = self._count + np.cumsum((steps < -least) & (steps > -period))
        stamps = seconds.copy()
        stamps[known] += period * days
        if len(days):
            self._last, self._count = float(seconds[known][-1]), int(days[-1])
        return stamps

    def _counted(self, rows: RowParser, time: Time) -> Floats:
        """A segment follows on from the last one, unless its header says otherwise."""
        step = 1 / self._rate if self._rate else time.step
        if rows.layout is not self._layout:
            expected = self._origin + self._count * self._last if self._count else time.origin
            doubt = self._count * time.slack + step / 2 if self._count > 1 else 0.0
            stated = time.origin != self._stated and abs(time.origin - expected) > doubt
            self._origin = time.origin if stated else expected
            self._layout, self._stated, self._count, self._last = rows.layout, time.origin, 0, step
        positions = np.arange(self._count, self._count + len(rows.lines))
        self._count += len(positions)
        return self._origin + positions * step

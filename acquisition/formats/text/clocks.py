"""Grouping a text log's channels by clock, and giving each row its time in seconds."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping

import numpy as np

from rigbench.acquisition.formats.text.batches import RowBatch
from rigbench.acquisition.formats.text.cells import cell_at, kind_of
from rigbench.acquisition.formats.text.data_rows import SampledRows
from rigbench.acquisition.formats.text.head import FileHead, probed_rows
from rigbench.acquisition.formats.text.header import TimeSource
from rigbench.acquisition.formats.text.layout import Layout
from rigbench.acquisition.formats.text.source import TextSource
from rigbench.acquisition.formats.time_axis.epochs import TimeOrigin
from rigbench.acquisition.formats.time_axis.midnight import Midnights
from rigbench.core.arrays import Floats


def group_by_clock(
    layouts: Iterable[Layout], body: SampledRows, hashes: Mapping[int, Hashable]
) -> list[list[str]]:
    """Group the channels whose time columns agree in `body` and in their `hashes`.

    Args:
        layouts: The layouts of the file, in order.
        body: A sample of the rows of data.
        hashes: What `column_hashes` gives for the time columns.

    Returns:
        The names of the channels on each clock.
    """

    def key(time: TimeSource | None) -> Hashable:
        if time and time.columns and (cells := tuple(body.column(time.columns[-1]))):
            return cells, time.scale, tuple(hashes.get(index) for index in time.columns)
        return time

    clocks: dict[str, int] = {}
    for layout in layouts:
        if layout.columns.keys() <= clocks.keys():
            continue
        keys = {time: key(time) for time in layout.times}
        known = {keys[c.time]: clocks[n] for n, c in layout.columns.items() if n in clocks}
        for name, column in layout.columns.items():
            is_new = known and keys[column.time] not in known
            new_clock = max([*clocks.values(), 0]) + 1 if is_new else 0
            clocks.setdefault(name, known.setdefault(keys[column.time], new_clock))
    groups: dict[int, list[str]] = {}
    for name, clock in clocks.items():
        groups.setdefault(clock, []).append(name)
    return list(groups.values())


def column_hashes(
    source: TextSource, head: FileHead, columns: Collection[int]
) -> dict[int, Hashable]:
    """Hash columns over rows from all over the file, to find those that are equal.

    Args:
        columns: The positions of the columns.

    Returns:
        A hash for each position.
    """
    hashes: dict[int, Hashable] = dict.fromkeys(columns, 0)
    for cells in probed_rows(source, head, evenly=20, last=3) if columns else ():
        if any(kind_of(cell_at(cells, index)).is_value for index in columns):
            hashes = {i: hash((before, cell_at(cells, i))) for i, before in hashes.items()}
    return hashes


class RowTimer:
    """Gives the rows of one pass their time in seconds.

    Args:
        rate: The user's rate in Hz, which overrules a step from a header.
        origin: The moment from which the log's time counts.
        period: The seconds after which timestamps without a date start again, else None.
    """

    def __init__(self, rate: float | None, origin: TimeOrigin, period: int | None) -> None:
        self._rate, self._time_origin = rate, origin
        self._midnights = Midnights(period) if period else None
        self._to_seconds: dict[float, Callable[[Floats], Floats]] = {}
        self._last = np.nan
        self._layout: Layout | None = None
        self._stated = self._origin = 0.0
        self._count = 0

    def stamps(self, rows: RowBatch) -> Floats:
        """Time the next batch.

        Returns:
            Each row's time in seconds; NaN where it has none.
        """
        if rows.source is None:
            return np.full(len(rows.lines), np.nan)
        if rows.time is None:
            return self._from_step(rows, rows.source)
        if rows.source.scale is not None:
            name = rows.layout.names[rows.source.columns[0]]
            return self._scaled(rows.time, rows.source.scale, name)
        return self._midnights.unwrap(rows.time) if self._midnights else rows.time

    def _scaled(self, values: Floats, scale: float, name: str) -> Floats:
        """A time column of numbers, each worth `scale` seconds, in the log's seconds."""
        if scale not in self._to_seconds:
            if not len(finite := values[np.isfinite(values)]):
                return values
            self._to_seconds[scale] = self._time_origin.for_numbers(name, float(finite[0]), scale)
        with np.errstate(over="ignore", invalid="ignore"):
            return self._to_seconds[scale](values)

    def _from_step(self, rows: RowBatch, time: TimeSource) -> Floats:
        """Time from the header's step. A segment follows the last, unless it states its start."""
        step = 1 / self._rate if self._rate else time.step
        if rows.layout is not self._layout:
            expected = self._origin + self._count * self._last if self._count else time.origin
            tolerance = self._count * time.slack + step / 2 if self._count > 1 else 0.0
            stated = time.origin != self._stated and abs(time.origin - expected) > tolerance
            self._origin = time.origin if stated else expected
            self._layout, self._stated, self._count, self._last = rows.layout, time.origin, 0, step
        positions = np.arange(self._count, self._count + len(rows.lines))
        self._count += len(positions)
        return self._origin + positions * step

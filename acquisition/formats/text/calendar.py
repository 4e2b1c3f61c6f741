"""Columns of dates and times as seconds from the first row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from rigbench.acquisition.formats.text import stamps
from rigbench.acquisition.formats.text.cells import cell_at, stamp_at
from rigbench.acquisition.formats.text.head import Head, probed_rows
from rigbench.acquisition.formats.text.header import Form, Time
from rigbench.acquisition.formats.text.source import TextSource
from rigbench.acquisition.formats.text.stamp_forms import respelled, settle_fields
from rigbench.acquisition.formats.text.times import stamp_cells
from rigbench.acquisition.formats.time_axis.epochs import Moment
from rigbench.acquisition.formats.timing import DAY
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError

HOUR = 3600
_ZONE = re.compile(r"(?:GMT|UTC) ?([-+])(\d\d?)(?::?(\d\d))?\b")
_SECONDS = r"^(.*\d:\d\d:)([0-5]\d)(?:[.,:](\d+))?(\D.*)?$"


@dataclass(frozen=True)
class Calendar:
    """How stamps are read. `origin` is the first, as `parse_stamp` gives it.

    Stamps without a date start again after `period` seconds.
    """

    order: str = "dmy"
    origin: tuple[int, float] = (0, 0.0)
    dated: bool = True
    how: dict[str, str] = field(default_factory=dict)
    warning: str | None = None
    form: Form = Form.PLAIN
    period: int = DAY

    def seconds(self, cells: Sequence[str] | pl.Series) -> Floats:
        """Seconds from the origin, or NaN. Each distinct minute is parsed once."""
        texts = respelled(cells, self.form)
        parts = texts.str.extract_groups(_SECONDS).struct.unnest()
        minute, second = parts.select(
            minute=(pl.col("1") + "00" + pl.col("4").fill_null("")).fill_null(texts),
            second=(pl.col("2") + "." + pl.col("3").fill_null("0")).cast(pl.Float64, strict=False),
        )
        runs = minute.rle().struct.unnest()
        starts = np.repeat([self._since_origin(text) for text in runs["value"]], runs["len"])
        seconds: Floats = starts + second.fill_null(0.0).to_numpy() - self.origin[1]
        return seconds.round(9)

    def _since_origin(self, text: str) -> float:
        stamp = stamps.parse_stamp(text, self.order)
        if stamp is None or stamps.has_date(text) != self.dated:
            return np.nan
        return stamp[0] - self.origin[0] + stamp[1]


def calendar_of(
    source: TextSource, head: Head, time: Time, name: str, order: str | None, *, turned: bool
) -> Calendar:
    """The calendar of the stamps in the column `name`. `order` is the user's, if any.

    `turned` says that the rows are read from the last to the first.
    """
    cells = stamp_cells(head.body, time.columns)
    form, doubt = time.form, None
    if turned:
        cells = list(_further(source, head, time.columns))[::-1]
    if form is Form.OPEN:
        further = [] if turned else _further(source, head, time.columns)
        form, doubt = settle_fields(name, [*cells[:1], *further] if further else cells)
    cells = [cell for cell in respelled(cells, form) if stamps.is_stamp(cell)] or [""]
    calendar = _calendar(source, head, time.columns, cells, order)
    how, warning = {} if form is Form.MINUTES else calendar.how, doubt or calendar.warning
    return replace(calendar, how=how, warning=warning, form=form, period=period_of(cells[0]))


def period_of(stamp: str) -> int:
    """After how many seconds stamps like this one start again, if they have no date."""
    return HOUR if re.fullmatch(r"\d+:\d\d[.,]\d+", stamp) else DAY


def _calendar(
    source: TextSource, head: Head, columns: Sequence[int], cells: Sequence[str], order: str | None
) -> Calendar:
    dated, warning = stamps.has_date(cells[0]), None
    if order is None:
        orders = stamps.open_orders(cells)
        if len(orders) > 1:
            orders = stamps.open_orders([*cells, *_further(source, head, columns)])
        order, warning = stamps.settle_order(orders, cells[0])
    origin = next(filter(None, (stamps.parse_stamp(cell, order) for cell in cells)), None)
    if origin is None:
        raise InputError(f'"{cells[0]}" is no date in the order {order}', cure="correct date_order")
    origin = origin[0], origin[1] + _first_subseconds(head, columns)
    if " day" in cells[0] or not (dated or 0 <= origin[0] < DAY):  # a duration
        return Calendar(order, origin, dated)
    if not dated:
        time_of_day = Moment(sum(origin), zoned=False, dated=False).iso
        return Calendar(order, origin, dated, {"start": time_of_day})
    how = {"start": Moment(sum(origin), stamps.has_zone(cells[0])).iso}
    zone = _ZONE.search(stamp_at(head.header.labels, columns))
    if zone and not stamps.has_zone(cells[0]):
        offset = 3600 * int(zone[1] + zone[2]) + 60 * int(zone[1] + (zone[3] or "0"))
        how["start"] = Moment(sum(origin) - offset, zoned=True).iso
    if not cells[0][:4].isdecimal():
        how["date_order"] = order
    return Calendar(order, origin, how=how, warning=warning)


def _first_subseconds(head: Head, columns: Sequence[int]) -> float:
    parts = [part for part in head.header.subseconds if part.stamp in columns]
    row = head.body.rows[0]
    return sum((head.style.parse(cell_at(row, p.column)) or 0.0) * p.scale for p in parts)


def _further(source: TextSource, head: Head, columns: Sequence[int]) -> Iterator[str]:
    """Stamps from all over the file: a 13th settles the order."""
    for cells in probed_rows(source, head, spread=500, last=30):
        yield stamp_at(cells, columns)

"""Converting a column of timestamps to seconds from the first row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from rigbench.acquisition.formats.text import stamps
from rigbench.acquisition.formats.text.cells import cell_at, stamp_at
from rigbench.acquisition.formats.text.head import FileHead, probed_rows
from rigbench.acquisition.formats.text.header import StampForm, TimeSource
from rigbench.acquisition.formats.text.source import TextSource
from rigbench.acquisition.formats.text.stamp_forms import choose_clock_form, standardized
from rigbench.acquisition.formats.text.time_columns import stamp_cells
from rigbench.acquisition.formats.time_axis.epochs import Moment
from rigbench.acquisition.formats.timing import DAY
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError

HOUR = 3600
_ZONE = re.compile(r"(?:GMT|UTC) ?([-+])(\d\d?)(?::?(\d\d))?\b")
_SECONDS = r"^(.*\d:\d\d:)([0-5]\d)(?:[.,:](\d+))?(\D.*)?$"


@dataclass(frozen=True)
class StampParser:
    """Converts the timestamps of one log to seconds.

    Attributes:
        order: The order of day, month and year, such as `dmy`.
        origin: The first timestamp, as `parse_stamp` gives it.
        dated: Whether the timestamps have a date.
        how: The entries for the log's `how`: the start and the date order.
        warning: What had to be assumed, if anything.
        form: The format of the timestamps.
        period: The seconds after which those without a date start again.
    """

    order: str = "dmy"
    origin: tuple[int, float] = (0, 0.0)
    dated: bool = True
    how: dict[str, str] = field(default_factory=dict)
    warning: str | None = None
    form: StampForm = StampForm.PLAIN
    period: int = DAY

    def seconds(self, cells: Sequence[str] | pl.Series) -> Floats:
        """Convert timestamps. A run of cells in the same minute is parsed once.

        Args:
            cells: The timestamps, with a space between their columns.

        Returns:
            The seconds from the origin; NaN for a cell that is no timestamp.
        """
        texts = standardized(cells, self.form)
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


def stamp_parser_for(
    source: TextSource,
    head: FileHead,
    time: TimeSource,
    name: str,
    order: str | None,
    reverse: bool,
) -> StampParser:
    """Find the format, date order and origin of a file's timestamps.

    Args:
        time: The columns that hold them.
        name: The column's name.
        order: The user's order of day, month and year, such as `dmy`, if any.
        reverse: Whether the rows are read from the last to the first.

    Returns:
        Their parser.
    """
    cells = stamp_cells(head.body, time.columns)
    form, form_warning = time.form, None
    if reverse:
        cells = list(_probed_stamps(source, head, time.columns))[::-1]
    if form is StampForm.OPEN:
        further = [] if reverse else _probed_stamps(source, head, time.columns)
        form, form_warning = choose_clock_form(name, [*cells[:1], *further] if further else cells)
    cells = [cell for cell in standardized(cells, form) if stamps.is_stamp(cell)] or [""]
    parser = _with_origin(source, head, time.columns, cells, order)
    how, warning = ({} if form is StampForm.MINUTES else parser.how, form_warning or parser.warning)
    return replace(parser, how=how, warning=warning, form=form, period=period_of(cells[0]))


def period_of(stamp: str) -> int:
    """Find when timestamps without a date start again.

    Args:
        stamp: One of them.

    Returns:
        An hour for `mm:ss.0` and else a day, in seconds.
    """
    return HOUR if re.fullmatch(r"\d+:\d\d[.,]\d+", stamp) else DAY


def _with_origin(
    source: TextSource, head: FileHead, columns: Sequence[int], cells: list[str], order: str | None
) -> StampParser:
    """A parser that counts from the first of `cells`, with the start and date order for `how`."""
    dated, warning = stamps.has_date(cells[0]), None
    if order is None:
        orders = stamps.possible_orders(cells)
        if len(orders) > 1:
            orders = stamps.possible_orders([*cells, *_probed_stamps(source, head, columns)])
        order, warning = stamps.choose_date_order(orders, cells[0])
    origin = next(filter(None, (stamps.parse_stamp(cell, order) for cell in cells)), None)
    if origin is None:
        raise InputError(f'"{cells[0]}" is no date in the order {order}', cure="correct date_order")
    origin = origin[0], origin[1] + _first_subseconds(head, columns)
    if " day" in cells[0] or not (dated or 0 <= origin[0] < DAY):  # a duration
        return StampParser(order, origin, dated)
    if not dated:
        time_of_day = Moment(sum(origin), zoned=False, dated=False).iso
        return StampParser(order, origin, dated, {"start": time_of_day})
    how = {"start": Moment(sum(origin), stamps.has_zone(cells[0])).iso}
    zone = _ZONE.search(stamp_at(head.header.labels, columns))
    if zone and not stamps.has_zone(cells[0]):
        offset = 3600 * int(zone[1] + zone[2]) + 60 * int(zone[1] + (zone[3] or "0"))
        how["start"] = Moment(sum(origin) - offset, zoned=True).iso
    if not cells[0][:4].isdecimal():
        how["date_order"] = order
    return StampParser(order, origin, how=how, warning=warning)


def _first_subseconds(head: FileHead, columns: Sequence[int]) -> float:
    parts = [part for part in head.header.subseconds if part.stamp in columns]
    row = head.body.rows[0]
    return sum((head.style.parse(cell_at(row, p.column)) or 0.0) * p.scale for p in parts)


def _probed_stamps(source: TextSource, head: FileHead, columns: Sequence[int]) -> Iterator[str]:
    """Timestamps from all over the file. A day above 12 among them decides the date order."""
    for cells in probed_rows(source, head, evenly=500, last=30):
        yield stamp_at(cells, columns)

"""The date and time at which a log began, where its header states them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from rigbench.acquisition.formats.text import stamps
from rigbench.acquisition.formats.text.cells import rough_number
from rigbench.acquisition.formats.text.settings import DATE_KEY, Setting
from rigbench.acquisition.formats.time_axis.epochs import SPREADSHEET, Moment
from rigbench.acquisition.formats.timing import DAY

_SPREADSHEET_DAYS = (32_000, 70_000)


@dataclass(frozen=True)
class StartDate:
    """The start of a log, as its header states it.

    Attributes:
        iso: The date and time in ISO 8601.
        line: The number of the line that states it.
        warning: A warning if day and month may be swapped.
    """

    iso: str
    line: int
    warning: str | None = None


def stated_date(settings: Sequence[Setting], order: str | None) -> StartDate | None:
    """Find the first date with a time of day. A start or a trigger comes before any other.

    Args:
        settings: What `settings_in` gave.
        order: The user's order of day, month and year, such as `dmy`, if any.

    Returns:
        The start, or None.
    """
    dates = [(s, _tidy(s.value)) for s in settings if DATE_KEY.fullmatch(s.key)]
    dates.sort(key=lambda pair: not re.search("start|trig|begin", pair[0].key))
    known = [(setting, text) for setting, text in dates if stamps.is_stamp(text)]
    clock = next((text for _, text in known if not stamps.has_date(text)), None)
    for setting, text in known:
        if stamps.has_date(text) and (clock or stamps.has_clock(text)) and " day" not in text:
            return _parsed(text if stamps.has_clock(text) else f"{text} {clock}", setting, order)
    for setting, text in dates:
        days = rough_number(text)
        if "dat" in setting.key and _SPREADSHEET_DAYS[0] < days < _SPREADSHEET_DAYS[1] and days % 1:
            moment = Moment(SPREADSHEET.zero.seconds + round(days * DAY), zoned=False)
            return StartDate(moment.iso, setting.line)
    return None


def _tidy(text: str) -> str:
    """Without a spreadsheet's apostrophe, and with the parts of a second in one number."""
    parts = r"(?<=:\d\d)((?:[. ]\d{3})+)\b"
    return re.sub(parts, lambda m: "." + re.sub(r"\D", "", m[1]), text.lstrip("'"))


def _parsed(text: str, setting: Setting, stated: str | None) -> StartDate | None:
    orders = stamps.possible_orders([text])
    if "ymd" in orders and re.match(r"\d\d-", text):  # dashes are ISO's, with the year first
        orders = {"ymd": orders["ymd"]} | orders
    if not all(orders.values()):
        return None
    order, warning = (stated, None) if stated else stamps.choose_date_order(orders, text)
    if (stamp := stamps.parse_stamp(text, order)) is None:
        return None
    zero = datetime(1970, 1, 1, tzinfo=UTC if stamps.has_zone(text) else None)
    try:
        start = zero + timedelta(seconds=stamp[0]) + timedelta(seconds=stamp[1])
    except OverflowError:
        return None
    return StartDate(start.isoformat(), setting.line, warning)

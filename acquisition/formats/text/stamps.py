"""Parsing timestamps ("stamps"): dates and times of day, in local formats.

Why not a library: `pandas.to_datetime` reads `01/02/2024` and `02/02/2024` month first, without a
warning, so one day becomes 31. This parser lists every order that fits, and warns or refuses.
"""

import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

from rigbench.acquisition.formats.timing import DAY
from rigbench.core.errors import InputError

_MONTHS = (
    "jan|jän|ene|gen|sty|янв|січ", "feb|fév|fev|lut|фев|лют", "mar|mär|mrz|мар|бер",
    "apr|avr|abr|kwi|апр|кві", "may|mai|mag|maj|mei|ма[йя]|тра", "jun|juin|giu|cze|июн|чер",
    "jul|juil|lug|lip|июл|лип", "aug|aoû|ago|sie|авг|сер", "sep|set|wrz|сен|вер",
    "oct|okt|ott|out|paź|окт|жов", "nov|lis|ноя|лис", "dec|dez|déc|dic|gru|дек|гру",
)  # fmt: skip
_ORDERS = ("dmy", "mdy", "ymd")
_WORD = r"[^\W\d_]{3,12}\.?"
_DATE = re.compile(
    rf"(?:{_WORD},? )??(?:(\d{{1,4}})([-./]|\. |[年년] ?| (?=\d\d \d{{4}}$))"
    rf"(\d\d?)(?:\2|[月월] ?)(\d{{1,4}})[.日일]?"
    rf"|(\d\d?)\.?[-/ ]?({_WORD})[-/ ]?(\d{{4}}|\d\d)|({_WORD}) (\d\d?),? (\d{{4}}))"
)
_DAYS = re.compile(r"(\d{1,5}) days?")
_CLOCK = re.compile(
    r"(?:^|(?<=[\sT_-]))(?:(上午|下午|오전|오후) ?)?(\d{1,5}):([0-5]\d)(?::([0-6]\d))?"
    r"(?:[.,:](\d+))?\s*(?:([ap])\.? ?m\.?)?\s*(?:z|utc|gmt)?(?:([-+]\d\d):?(\d\d)?)?$",
    re.IGNORECASE,
)


def _parts(cell: str) -> tuple[str, re.Match[str] | None]:
    """The date, which may be empty, and the time of day."""
    clock = _CLOCK.search(cell)
    return (cell[: clock.start()].rstrip("T_-, ") if clock else cell), clock


def is_stamp(cell: str) -> bool:
    """Whether a cell is a date, a time of day, or both.

    Args:
        cell: The cell's text.
    """
    if not 0 < len(cell) < 70:
        return False
    day, clock = _parts(cell)
    if not clock and re.fullmatch(r"[\d ]+", day):
        return False  # three numbers
    return any(_day(day, order) is not None for order in _ORDERS) if day else bool(clock)


def has_date(cell: str) -> bool:
    """Whether a timestamp has a date, or a count of days.

    Args:
        cell: The timestamp.
    """
    return bool(_parts(cell)[0])


def has_zone(cell: str) -> bool:
    """Whether a timestamp ends in a time zone.

    Args:
        cell: The timestamp.
    """
    return re.search(r"(?i)(z|utc|gmt|:\d\d\S* ?[-+]\d\d:?(\d\d)?)$", cell) is not None


def has_clock(cell: str) -> bool:
    """Whether a timestamp has a time of day.

    Args:
        cell: The timestamp.
    """
    return _parts(cell)[1] is not None


@lru_cache(maxsize=256)
def _day(text: str, order: str) -> int | None:
    """Days since 1970. `order` matters only where the spelling leaves it open."""
    if days := _DAYS.fullmatch(text):
        return int(days[1])
    match = _DATE.fullmatch(text)
    if match is None:
        return None
    if match[1]:
        fields = dict(zip("ymd" if len(match[1]) > 2 else order, match.group(1, 3, 4), strict=True))
        year, month, day = fields["y"], int(fields["m"]), fields["d"]
    else:
        day, word, year = match.group(5, 6, 7) if match[5] else match.group(9, 8, 10)
        month = next((n for n, m in enumerate(_MONTHS, 1) if re.match(m, word.lower())), 0)
    if len(year) not in (2, 4):
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        return (date(century + int(year), month, int(day)) - date(1970, 1, 1)).days
    except ValueError:
        return None


def parse_stamp(cell: str, order: str) -> tuple[int, float] | None:
    """Parse a date, a time of day, or both.

    Args:
        cell: The cell's text.
        order: The order of day, month and year, such as `dmy`, where the format leaves it open.

    Returns:
        The whole seconds since 1970 (since midnight, without a date) and the fraction of a second;
        None if the cell is no timestamp.
    """
    if not 0 < len(cell) < 70:
        return None
    text, clock = _parts(cell)
    day = _day(text, order) if text else 0
    if day is None or clock is None:
        return None if day is None else (day * DAY, 0.0)
    asian, hour, minute, second, fraction, half, zone, zone_minutes = clock.groups()
    if second is None and fraction:  # a spreadsheet's mm:ss.0
        hour, minute, second = "0", hour, minute
    hours = int(hour)
    if half or asian:
        hours = hours % 12 + 12 * ((half or asian).lower() in ("p", "下午", "오후"))
    offset = int(zone) * 60 + int(zone[0] + (zone_minutes or "0")) if zone else 0
    whole = day * DAY + (hours * 60 + int(minute) - offset) * 60 + int(second or 0)
    return whole, float(f"0.{fraction or 0}")


def possible_orders(cells: Iterable[str]) -> dict[str, list[int]]:
    """Find the orders of day, month and year that fit the most timestamps.

    Args:
        cells: The timestamps.

    Returns:
        For each order that gives other dates, the distinct dates in days since 1970.
    """
    dates = [text for text in dict.fromkeys(_parts(cell[:70])[0] for cell in cells) if text]
    orders: dict[str, list[int]] = {}
    for order in _ORDERS:
        days = [day for text in dates if (day := _day(text, order)) is not None]
        if days not in orders.values():
            orders[order] = days
    most = max(map(len, orders.values()))
    orders = {order: days for order, days in orders.items() if len(days) == most}
    dotted = dates and re.fullmatch(r"\d\d?\.\d\d?\.\d+", dates[0])
    return {"dmy": orders["dmy"]} if dotted and "dmy" in orders else orders


def choose_date_order(orders: dict[str, list[int]], example: str) -> tuple[str, str | None]:
    """Choose the order that gives consecutive days, and refuse the dates if none does.

    Args:
        orders: What `possible_orders` gave.
        example: A timestamp to quote in messages.

    Returns:
        The order, and a warning if another fits.
    """
    if len(orders) == 1:
        return next(iter(orders)), None
    cause = f'the date in "{example}" can be read day first or month first'
    cure = "say which with " + " or ".join(f"--read date_order={order}" for order in orders)
    running = [o for o, days in orders.items() if days == list(range(days[0], days[0] + len(days)))]
    if not running:
        raise InputError(cause, cure=cure)
    several = len(orders[running[0]]) > 1
    why = "which gives days in a row" if several else "which affects only the start"
    return running[0], f"{cause}; it is read as {running[0]}, {why}; {cure}"

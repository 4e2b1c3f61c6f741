"""Numbers, durations and lives as people read them, with no more digits than are known."""

import math

LONGEST_SHOWN = 1e6
"""Hours. Over a century of running, a figure would only show how the curve was extended."""


def two_digits(value: float) -> float:
    """`value` rounded to two significant digits, as lives are shown.

    One percent of load changes a fatigue life by five to fifteen, so no more are known.
    """
    return float(f"{value:.2g}")


def hours_text(hours: float | None) -> str:
    """A life in `hours` as "1400 h", "over 1 000 000 h" or "unlimited". A dash if not known."""
    if hours is None or math.isnan(hours):
        return "–"
    if math.isinf(hours):
        return "unlimited"
    shown = two_digits(min(hours, LONGEST_SHOWN))
    digits = f"{shown:,.0f}".replace(",", "\u202f") if shown >= 1e4 else f"{shown:g}"
    return f"{'over ' * (hours > LONGEST_SHOWN)}{digits} h"


def span_text(hours: float) -> str:
    """A forecast in `hours`, written in the unit that suits it, such as `about 3.2 days`."""
    if hours > 10 * 8766:
        return "over 10 years"
    units = (("years", 8766.0), ("days", 24.0), ("hours", 1.0), ("minutes", 1 / 60))
    name, size = next((unit for unit in units if hours >= 2 * unit[1]), units[-1])
    return f"about {two_digits(hours / size):g} {name}"


def number(value: object, unit: str | None = None, digits: int = 4) -> str:
    """A value as people read it.

    Args:
        value: A number, a truth value or text. None and NaN give a dash.
        unit: Written after a finite number.
        digits: The significant digits. Whole counts are written in full.
    """
    if hasattr(value, "item"):
        value = value.item()
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return str(value)
    if math.isinf(value):
        return "unlimited"
    if isinstance(value, int) or 10**digits <= abs(value) < 1e7:
        text = f"{value:,.0f}".replace(",", "\u202f" if abs(value) >= 1e4 else "")
    elif value % 1 == 0.5 and 10 ** (digits - 1) <= abs(value) < 1e4:  # a count of cycles
        text = str(value)
    else:
        text = f"{value + 0.0:.{digits}g}".replace("e+0", "e").replace("e+", "e")
    text = text.replace("e-0", "e-")
    return f"{text} {unit}" if unit else text


def duration_text(seconds: float) -> str:
    """In seconds, minutes or hours, whichever reads best."""
    if seconds < 600:
        return number(seconds, "s")
    return number(seconds / 60, "min") if seconds < 7200 else number(seconds / 3600, "h")

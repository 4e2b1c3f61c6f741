"""Recognising plain numbers that are a date: `20240313100000`, or a column for each part."""

import re

from rigbench.acquisition.formats.column_names import is_date_name

PARTS = (
    "year|yr|yy|yyyy|jahr", "month|mon|mo|monat", "day|dd|tag",
    "hours?|hr|hh|stunde", "minutes?|min|mi|mn", "seconds?|sec|ss|sekunde|sek",
)  # fmt: skip
"""The names of such columns, from the year to the second."""
DATE_DIGITS = r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)"


def may_be_named_for_digits(name: str) -> bool:
    """Whether a column of this name may hold a date or a time of day as one number.

    Args:
        name: The column's name.
    """
    return is_date_name(name) or re.search(r"(?i)time|zeit|yymmdd", name) is not None


def date_part_of(name: str) -> int | None:
    """Find which part of a date a column is named for.

    Args:
        name: The column's name.

    Returns:
        Its position in `PARTS`, or None.
    """
    return next((i for i, part in enumerate(PARTS) if re.fullmatch(part, name.lower())), None)

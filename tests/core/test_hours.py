"""A life shows two digits, and no figure beyond a million hours."""

import math

import pytest

from rigbench.core.formatting import hours_text


@pytest.mark.parametrize(
    ("hours", "text"),
    [
        (0, "0 h"),
        (0.01234, "0.012 h"),
        (1449, "1400 h"),
        (9949, "9900 h"),
        (9951, "10 000 h"),
        (123_456, "120 000 h"),
        (1e6, "1 000 000 h"),
        (1e6 + 1, "over 1 000 000 h"),
        (3e9, "over 1 000 000 h"),
        (math.inf, "unlimited"),
        (math.nan, "–"),
        (None, "–"),
    ],
)
def test_hours_as_people_read_them(hours, text):
    assert hours_text(hours).replace("\u202f", " ") == text

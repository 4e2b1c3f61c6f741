"""How a log is read: overrides for every guess."""

import codecs
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from rigbench.core.rig.schema import Duration, Frequency, Section, problem

MARKS = {
    "comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "bar": "|", "point": ".",
    "apostrophe": "'", "none": "",
}  # fmt: skip
"""Words for the characters that are awkward to type on a command line."""

_ALLOWED = {
    "separator": ("comma", "semicolon", "tab", "space", "bar"),
    "decimal": ("point", "comma"),
    "thousands": ("none", "point", "comma", "space", "apostrophe"),
}

LineNumber = Annotated[int, Field(ge=0)]


class ReadOptions(Section):
    """How logs and tables are read. Whatever is left out is found from the file."""

    format: str | None = None
    """The file's format, such as `"text"` or `"tdms"`."""
    rate: Frequency | None = None
    """The sample rate. It is needed where the log has no time, and overrides one that it has."""
    time: str | Literal[False] | None = None
    """The name of the time column, or `false` if no column is the time."""
    time_unit: str | None = None
    """The unit of a time column that holds numbers, such as `"ms"`."""
    epoch: date | Literal[False] | None = None
    """What such a column counts from, such as `1904-01-01`; `false` if it holds no dates."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year in dates."""
    gap: Duration | None = None
    """A step in time that is longer than this is a gap."""
    missing: tuple[float, ...] | None = None
    """Numbers that mark a missing sample, in place of the usual over-range codes."""
    encoding: str | None = None
    """The encoding of text, such as `"utf-8"`, `"cp1250"` or `"cp1251"`."""
    separator: str | None = None
    """Between columns: `"comma"`, `"semicolon"`, `"tab"`, `"space"`, `"bar"`, or a character."""
    decimal: str | None = None
    """The decimal mark: `"point"` or `"comma"`."""
    thousands: str | None = None
    """Between thousands: `"none"`, `"point"`, `"comma"`, `"space"` or `"apostrophe"`."""
    header_line: LineNumber | None = None
    """The line that names the columns, counted from 1; 0 if there is none."""
    units_line: LineNumber | None = None
    """The line that holds the units; 0 if there is none."""
    data_line: Annotated[int, Field(ge=1)] | None = None
    """The first line of data."""
    sheet: str | None = None
    """The name of the sheet to read in a workbook."""
    member: str | None = None
    """The name of the file to read in a ZIP archive that holds several."""

    @field_validator("time", "sheet", "member", "encoding", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        return str(value) if type(value) is int else value

    @field_validator("epoch", mode="before")
    @classmethod
    def _as_date(cls, value: Any) -> Any:
        if value is None or value is False or type(value) is date:
            return value
        try:
            return date.fromisoformat(f"{value}-01-01" if len(str(value)) == 4 else str(value))
        except ValueError:
            raise problem(f'"{value}" is not a date', "write it like 1904-01-01") from None

    @field_validator("missing", mode="before")
    @classmethod
    def _as_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, int | float) else value

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            return codecs.lookup(name).name if name and "a".encode(name) else None
        except (LookupError, ValueError):
            cure = 'use a name such as "utf-8", "utf-16", "cp1250" or "cp1251"'
            raise problem(f'"{name}" is not a known encoding', cure) from None

    @field_validator("separator", "decimal", "thousands")
    @classmethod
    def _as_character(cls, word: str | None, info: Any) -> str | None:
        if word is None:
            return None
        mark = MARKS.get(word.lower(), word.replace("\\t", "\t"))
        words = _ALLOWED[info.field_name]
        is_symbol = len(mark) == 1 and mark in "!$%&*/:@^~"
        if mark in [MARKS[w] for w in words] or (info.field_name == "separator" and is_symbol):
            return mark
        raise problem(f'"{word}" cannot be used here', f"choose from {', '.join(words)}")

"""A Dewesoft file's channels, sorted into clocks."""

from functools import partial
from pathlib import Path
from typing import Any

from rigbench.acquisition.formats.column_names import first_few
from rigbench.acquisition.formats.contents import Column, Contents, Pieces
from rigbench.acquisition.formats.dewesoft.library import DewesoftProcess, opened
from rigbench.acquisition.formats.dewesoft.truncation import check_not_truncated
from rigbench.acquisition.formats.limits import check_channels
from rigbench.core.errors import InputError

_VALUES, _TIMES = 0, 1
_LISTED = 20
_EXPORT = "export them from Dewesoft as MDF or text"


def read_contents(path: Path) -> Contents:
    """List the channels of a Dewesoft file.

    Args:
        path: The file.

    Returns:
        Its columns, whose samples are read on demand.
    """
    check_not_truncated(path)
    contents = Contents(partial(opened, path))
    with opened(path) as library:
        listing = library.listing()
        check_channels(len(listing["names"]))
        channels = [library.channel(number) for number in range(len(listing["names"]))]
    faults: dict[str, list[str]] = {}
    groups: dict[str, str] = {}
    for number, (name, channel) in enumerate(zip(listing["names"], channels, strict=True)):
        if "fault" in channel:
            faults.setdefault(channel["fault"], []).append(name)
        elif "length" in channel:
            contents.columns += _columns(number, name, channel, groups)
        else:
            contents.left_out.append(name)
    for fault, names in faults.items():
        listed = first_few(names, _LISTED)
        cause = f"Dewesoft's library cannot read these channels ({fault}): {listed}"
        if not contents.columns:
            raise InputError(cause, cure=_EXPORT)
        contents.warnings.append(f"{cause}. They are left out; to read them, {_EXPORT}")
    first = min((channel["first"] for channel in channels if "first" in channel), default=0.0)
    measuring, storing = listing["dates"]
    contents.start = min(measuring, storing, key=lambda zero: abs(zero + first - storing))
    return contents


def _columns(
    number: int, name: str, channel: dict[str, Any], groups: dict[str, str]
) -> list[Column]:
    """The channel, and a time column if it needs one that `groups` lacks."""
    length, rate, first = channel["length"], channel["rate"] or None, channel["first"]
    values, unit = partial(_read, number, length, _VALUES), channel["unit"] or None
    if rate and abs((channel["last"] - first) * rate - (length - 1)) < 0.5:
        return [Column(name, unit, length, values, "", rate, first, is_time=False)]
    is_new = channel["clock"] not in groups
    group = groups.setdefault(channel["clock"], name)
    time = Column("time", "s", length, partial(_read, number, length, _TIMES), group, is_time=True)
    return [time] * is_new + [Column(name, unit, length, values, group, rate, is_time=False)]


def _read(number: int, length: int, row: int, library: DewesoftProcess, rows: int) -> Pieces:
    for first in range(0, length, rows):
        yield library.samples(number, first, min(rows, length - first))[row]

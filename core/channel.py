"""A measured quantity, and how users name it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rigbench.core.errors import InputError, suggest

_UNIT_SUFFIX = re.compile(r"\s*(\[[^\[\]]*\]|\([^()]*\))\s*$")


@dataclass(frozen=True)
class Channel:
    """One column of a log.

    Attributes:
        name: Unique within the log, and without a unit suffix.
        unit: As the source writes it, or None if it gives none.
        rate_hz: The nominal sample rate, or None where the log has no time.
        clock: Channels with the same clock are sampled together, and arrive in the same blocks.
    """

    name: str
    unit: str | None = None
    rate_hz: float | None = None
    clock: str = ""

    @property
    def label(self) -> str:
        """`name [unit]`, as in the tables that we write."""
        return with_unit(self.name, self.unit)


def with_unit(name: str, unit: str | None) -> str:
    """`name [unit]`, for a heading or an axis. Without a unit, the name alone."""
    return f"{name} [{unit}]" if unit else name


def match_channels(channels: Sequence[Channel], name: str) -> list[Channel]:
    """The channels that a name may mean. Exact matches win over looser ones.

    Args:
        channels: A log's channels.
        name: As the user typed it, with or without a unit suffix.
    """
    wanted = name.strip()
    bare = _UNIT_SUFFIX.sub("", wanted)
    for matches in (
        [c for c in channels if c.name == name],
        [c for c in channels if wanted in (c.name, c.label)],
        [c for c in channels if c.name == bare],
        [c for c in channels if c.name.casefold() in (wanted.casefold(), bare.casefold())],
        [c for c in channels if wanted in (f"{c.name}_{c.unit}", _UNIT_SUFFIX.sub("", c.name))],
        [c for c in channels if c.name.endswith(f"/{bare}")],
    ):
        if matches:
            return matches
    return []


def find_channel(channels: Sequence[Channel], name: str, file: str | None = None) -> Channel:
    """The one channel that a name means. None or several raise `InputError`.

    Args:
        channels: A log's channels.
        name: As the user typed it, with or without a unit suffix.
        file: The log's name, for the error.
    """
    matches = match_channels(channels, name)
    if len(matches) == 1:
        return matches[0]
    if matches:
        listed = ", ".join(f'"{c.name}"' for c in matches)
        raise InputError(f'"{name}" fits several channels', file=file, cure=f"use one of {listed}")
    cure = suggest(name, (c.name for c in channels))
    raise InputError(f'there is no channel "{name}"', file=file, cure=cure)

"""Telling a rig file what a log's channels are."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from rigbench.core.channel import Channel, match_channels
from rigbench.core.rig.model import Rig


def keys_of(rig: Rig, channels: Sequence[Channel]) -> dict[str, str]:
    """By the name of a log's channel, its key in the rig, if the rig lists it."""
    keys = {}
    for key, listed in rig.channels.items():
        found = match_channels(channels, listed.column or key) or match_channels(channels, key)
        if len(found) == 1:
            keys[found[0].name] = key
    return keys


def with_roles(
    rig: Rig, channels: Sequence[Channel], roles: Mapping[str, tuple[str, str | None]]
) -> Rig:
    """The rig with just the channels in `roles`, which gives each one's role and unit by name.

    A rig channel that the log lacks is pointed at the first new channel of its role, so that a
    template keeps its limits and its fatigue table.
    """
    known = keys_of(rig, channels)
    spare = [key for key in rig.channels if key not in known.values()]
    taken = set(rig.channels)
    changes: dict[str, Any] = {}
    for name, (role, unit) in roles.items():
        key = known.get(name) or next((k for k in spare if rig.channels[k].role == role), None)
        if key is None:
            key = role if role != "other" else re.sub(r"\W+", "_", name).strip("_") or role
            while key in taken:
                key += "_"
        taken.add(key)
        spare = [other for other in spare if other != key]
        old = rig.channels.get(key)
        if name not in known:
            changes[f"channels.{key}.column"] = name
        if old is None or old.role != role:
            changes[f"channels.{key}.role"] = role
        in_log = next(channel.unit for channel in channels if channel.name == name)
        if unit != (
            (old.unit if old else None) if name not in known else in_log or (old and old.unit)
        ):
            changes[f"channels.{key}.unit"] = unit
    dropped = [*spare, *(key for name, key in known.items() if name not in roles)]
    changes |= {f"channels.{key}": None for key in dropped}
    return rig.changed(changes) if changes else rig

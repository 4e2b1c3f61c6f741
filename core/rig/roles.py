"""Writing the roles and units of a log's channels into a rig."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from rigbench.core.channel import Channel, match_channels
from rigbench.core.rig.model import Rig


def keys_of(rig: Rig, channels: Sequence[Channel]) -> dict[str, str]:
    """The rig's key of each channel that it lists, by the channel's name in the log.

    Args:
        channels: The log's channels.
    """
    keys = {}
    for key, listed in rig.channels.items():
        matches = match_channels(channels, listed.column or key) or match_channels(channels, key)
        if len(matches) == 1:
            keys[matches[0].name] = key
    return keys


def with_roles(
    rig: Rig, channels: Sequence[Channel], roles: Mapping[str, tuple[str, str | None]]
) -> Rig:
    """A copy of the rig that lists exactly the given channels.

    A rig channel that the log lacks is pointed at the first new channel of its role, so that a
    template keeps its limits and its fatigue table.

    Args:
        channels: The log's channels.
        roles: The role and the unit of each channel to list, by its name in the log.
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

"""Finding the rig's channels in a log, and their conversion to SI."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rigbench.core.channel import Channel, find_channel, match_channels
from rigbench.core.errors import InputError
from rigbench.core.rig.channels import RigChannel, si_unit
from rigbench.core.rig.model import Rig
from rigbench.core.units import Conversion, conversion, conversion_between, is_unit, usual_unit

_NAME_ENDING = re.compile(r"(?<=.)[(_ ]([^()_ ]{2,})\)?$")


@dataclass(frozen=True)
class BoundChannel:
    """A rig channel, found in a log.

    Attributes:
        key: Its key in the rig file.
        role: Its role there, such as "torque".
        channel: The log's channel.
        unit: What the log's values are in, if that is known.
        file: The log's name, for messages.
    """

    key: str
    role: str
    channel: Channel
    unit: str | None
    file: str

    @property
    def si_unit(self) -> str | None:
        """The SI unit of its role. None for a vibration in no known unit, such as counts."""
        if self.role == "vibration" and not (self.unit and is_unit(self.unit)):
            return None
        return si_unit(self.role, self.unit)

    @property
    def conversion(self) -> Conversion:
        """From the log's values to SI. Refuses if the unit is missing."""
        si = self.si_unit
        if si is None or (si == "1" and self.unit is None):
            return Conversion()
        place = f'channel "{self.channel.name}"'
        if self.unit is None:
            cure = f'add unit = "{usual_unit(si)}", or the right one, to [channels.{self.key}]'
            raise InputError("the log gives no unit", file=self.file, place=place, cure=cure)
        try:
            return conversion(self.unit, si)
        except InputError as error:
            error.cure = f"check column, role and unit in [channels.{self.key}]"
            raise error.at(self.file, place) from None


def bind(channels: Sequence[Channel], rig: Rig, file: str) -> dict[str, BoundChannel]:
    """The rig's channels that a log has, by their keys.

    A channel is found by its `column`, or else by its key, as in a run. One that names a column or
    has a fatigue table must be there.

    Args:
        channels: The log's channels.
        file: The log's name, for messages.
    """
    by_key = {key: bind_one(channels, rig, key, file) for key in rig.channels}
    return {key: bound for key, bound in by_key.items() if bound is not None}


def name_in_log(channels: Sequence[Channel], rig: Rig, key: str) -> str | None:
    """The `column` or else the key of a rig channel, whichever the log has; or None.

    Args:
        channels: The log's channels.
        key: The channel's key in the rig file.
    """
    names = (rig.channels[key].column, key)
    return next((name for name in names if name and match_channels(channels, name)), None)


def bind_one(channels: Sequence[Channel], rig: Rig, key: str, file: str) -> BoundChannel | None:
    """One of the rig's channels, or None if the log lacks it and it is optional.

    Args:
        channels: The log's channels.
        key: The channel's key in the rig file.
        file: The log's name, for messages.
    """
    wanted, name = rig.channels[key], name_in_log(channels, rig, key)
    if name is None and wanted.column is None and wanted.fatigue is None:
        return None
    try:
        channel = find_channel(channels, name or wanted.column or key)
    except InputError as error:
        error.cause += f" in {file}"
        raise error.at(rig.file, f"channels.{key}.column") from None
    unit = unit_of(channel, wanted)
    bound = BoundChannel(key, wanted.role, channel, unit, file)
    if unit is not None and is_unit(unit):
        _ = bound.conversion  # a unit of the wrong kind means the wrong column
    return bound


def unit_of(channel: Channel, wanted: RigChannel) -> str | None:
    """The log's unit, or the rig file's where the log gives none that is known.

    Args:
        channel: The log's channel.
        wanted: Its table in the rig file.
    """
    own = channel.unit
    if wanted.unit is None or (own and (is_unit(own) or _ratio(own, wanted.unit) is not None)):
        return own
    return wanted.unit


def relabelling(channel: Channel, unit: str | None) -> str | None:
    """A warning if a channel is taken to be in a unit although the log suggests another.

    Args:
        channel: The log's channel.
        unit: The unit that it is taken to be in.
    """
    if unit is None or unit == channel.unit:
        return None
    taken = f'The values are taken to be in "{unit}", as the rig file says, and are not converted'
    cure = "if they are not, give the channel's true unit in the rig file"
    if channel.unit:
        return f'{channel.name}: the log\'s unit "{channel.unit}" is not known. {taken}; {cure}.'
    ending = _NAME_ENDING.search(channel.name)
    if ending and _ratio(ending[1], unit) is not None and not _same_unit(ending[1], unit):
        return f'{channel.name}: the name ends in the unit "{ending[1]}". {taken}; {cure}.'
    return None


def binding_warnings(bound: dict[str, BoundChannel], rig: Rig) -> list[str]:
    """Warnings of channels that the log lacks, and of units on which it and the rig file disagree.

    Args:
        bound: What `bind` returned.
    """
    warnings = []
    for key, wanted in rig.channels.items():
        if key not in bound:
            warnings.append(f'The log has no channel "{key}", which the rig file lists.')
        elif warning := relabelling(bound[key].channel, bound[key].unit):
            warnings.append(warning)
        elif wanted.unit and (unit := bound[key].unit) and not _same_unit(unit, wanted.unit):
            warnings.append(
                f'{bound[key].channel.name}: the log says "{unit}" and the rig file '
                f'"{wanted.unit}". The log\'s unit was used.'
            )
    return warnings


def _ratio(one: str, other: str) -> float | None:
    """What 1 of one unit is in the other, or None if they do not convert."""
    try:
        return conversion_between(one, other).to_si(1.0)
    except InputError:
        return None


def _same_unit(one: str, other: str) -> bool:
    return abs((_ratio(one, other) or 0.0) - 1) < 1e-9

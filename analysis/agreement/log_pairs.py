"""Which channels of two logs are compared, and in which units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from rigbench.analysis.agreement.measurement import PairedChannel
from rigbench.core.channel import Channel, find_channel, match_channels
from rigbench.core.errors import InputError, errors_at
from rigbench.core.log import Log
from rigbench.core.rig.binding import BoundChannel, bind
from rigbench.core.rig.model import Rig
from rigbench.core.units import Conversion, conversion, conversion_between, converts

_SI_UNITS = ("N*m", "N", "Pa", "rad/s", "m/s", "rad", "m")
"""The kinds of quantity that a comparison treats in a way of their own."""
_STATED_UNIT = re.compile(r"\s\[([^\[\]]+)\]\s*$")
_UNKNOWN_UNITS = (None, "", "?")
_Bound = Mapping[str, BoundChannel]


@dataclass(frozen=True)
class LogPair:
    """A channel of the log, and its counterpart in the other log.

    Attributes:
        source: The log's channel. Its unit is empty if neither log gives one.
        other: The other log's channel.
        to_log_unit: From the other log's values to the unit of `source`.
    """

    source: PairedChannel
    other: Channel
    to_log_unit: Conversion


def pair_logs(
    log: Log, other: Log, rig: Rig, named: Mapping[str, str], warnings: list[str]
) -> list[LogPair]:
    """Pair the channels that are named, or else those of equal names.

    Args:
        named: The log's channel, by the other log's. Either may end in a unit, as `tau [N*m]`.
            Default: `[compare.channels]`.
        warnings: Receives what was guessed or left out.
    """
    bound = bind(log.channels, rig, log.name)
    pairs: list[LogPair] = []
    for theirs, ours in (named or rig.compare.channels).items():
        with errors_at(place="--pair" if named else f"compare.channels.{theirs}"):
            own = bound[ours].channel if ours in bound else _find(log, ours)
            if not named and not match_channels(other.channels, theirs) and _namesake(other, own):
                warnings.append(f'The other log has no "{theirs}", so its "{own.name}" is used.')
                theirs = own.name
            match = _find(other, theirs)
            if any(own == pair.source.channel or match == pair.other for pair in pairs):
                cause = f'"{match.name}" or "{own.name}" is paired twice'
                raise InputError(cause, file=other.name, cure="name each channel once")
            with errors_at(other.name):
                units = _unit(own, ours), _unit(match, theirs)
                pairs.append(_pair(own, match, units, bound, warnings))
    pairs = pairs or _pair_by_name(log, other, bound, warnings)
    paired = {pair.source.channel for pair in pairs}
    if left := [channel.name for channel in log.channels if channel not in paired]:
        warnings.append(f"Channels of the log that are not compared: {_listed(left)}.")
    if bare := [pair.source.channel.name for pair in pairs if not pair.source.unit]:
        warnings.append(
            f"Neither log gives a unit for {_listed(bare)}. Both are taken to have the same one, "
            'and no damage is compared. State it as in --pair "NAME [N*m]=NAME [N*m]".'
        )
    return pairs


def _pair_by_name(log: Log, other: Log, bound: _Bound, warnings: list[str]) -> list[LogPair]:
    keys = {each.channel: key for key, each in bound.items()}
    pairs, mismatches = dict[str, LogPair](), []
    exact = {channel.name for channel in other.channels}
    for own in sorted(log.channels, key=lambda channel: channel.name not in exact):
        match = _namesake(other, own) or _namesake(other, own, keys.get(own))
        if match is None or match.name in pairs:
            continue
        try:
            pairs[match.name] = _pair(own, match, (_unit(own), _unit(match)), bound, warnings)
        except InputError as error:
            mismatches.append(f'"{own.name}" is not compared: {error.cause}')
    if not pairs:
        ours, theirs = ([channel.name for channel in each.channels] for each in (log, other))
        cause = f"no channel ({_listed(theirs)}) matches one of {log.name} ({_listed(ours)})"
        cure = 'pair them, as in --pair "ITS CHANNEL=CHANNEL OF THE LOG"'
        raise InputError(". ".join([cause, *mismatches[:1]]), file=other.name, cure=cure)
    warnings += [f"{text}." for text in mismatches]
    return list(pairs.values())


def _find(log: Log, name: str) -> Channel:
    known = match_channels(log.channels, name)
    return find_channel(log.channels, name if known else _STATED_UNIT.sub("", name), log.name)


def _namesake(other: Log, own: Channel, name: str | None = None) -> Channel | None:
    matches = match_channels(other.channels, name or own.name)
    return matches[0] if len(matches) == 1 else None


def _unit(channel: Channel, typed: str = "") -> str | None:
    """The channel's unit, or else the one at the end of the name that was `typed` for it."""
    stated = _STATED_UNIT.search(typed) if typed != channel.name else None
    if channel.unit is None or channel.unit in _UNKNOWN_UNITS:
        return stated[1] if stated else None
    if stated and abs(conversion_between(stated[1], channel.unit).to_si(1.0) - 1) > 1e-9:
        cause = f'"{channel.name}" is logged in {channel.unit}, not in {stated[1]}'
        raise InputError(cause, cure="leave the unit out; it is converted")
    return channel.unit


def _pair(
    own: Channel,
    match: Channel,
    units: tuple[str | None, str | None],
    bound: _Bound,
    warnings: list[str],
) -> LogPair:
    unit = units[0] or units[1] or ""
    to_log_unit = conversion_between(units[1] or unit, unit)
    if unit and None in units:
        side, name = ("other log", match.name) if units[0] else ("log", own.name)
        warnings.append(
            f'The {side} gives no unit for "{name}", so it is taken to be in {unit} as well. '
            f'If it is not, write "{name} [UNIT]" in --pair.'
        )
    si_unit = next((si for si in _SI_UNITS if unit and converts(unit, si)), None)
    scale = conversion(unit, si_unit).scale if si_unit else 1.0
    key = next((key for key, each in bound.items() if each.channel == own), None)
    return LogPair(PairedChannel(own, key, unit, si_unit or unit, scale), match, to_log_unit)


def _listed(names: list[str]) -> str:
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")

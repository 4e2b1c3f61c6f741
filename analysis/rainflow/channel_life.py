"""The life of a channel with a `fatigue` table, when its logs repeat."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rigbench.analysis.rainflow.joining import OpenCount
from rigbench.analysis.rainflow.life_warnings import LifeWarnings, strength_warnings
from rigbench.analysis.rainflow.service_spectrum import RepeatedLog, ServiceSpectrum
from rigbench.core.errors import InputError
from rigbench.core.units import conversion_between

if TYPE_CHECKING:
    from rigbench.analysis.signals.channel import ChannelResult


@dataclass(frozen=True)
class ChannelLife:
    """Miner's sum in each second of running, and the `hours` until it is 1.

    A stress that reaches the ultimate strength makes `per_second` infinite and `hours` zero.
    Each warning starts with the channel's name.
    """

    per_second: float
    hours: float
    warnings: tuple[str, ...]

    def hours_left(self, damage: float) -> float:
        """The hours that remain after this damage."""
        return self.hours * (1 - damage) if damage < 1 else 0.0


class CountedLog(NamedTuple):
    """One channel of one log: its count in `unit`, and its running time, if it has a clock.

    `noise` is the standard deviation of its white noise, in that unit.
    """

    use: RepeatedLog
    unit: str | None
    seconds: float | None
    noise: float = 0.0


def channel_lives(
    logs: Mapping[str, Sequence[tuple["ChannelResult", float, str]]], running: float = 1.0
) -> dict[str, ChannelLife]:
    """The lives of channels, by their keys. One without a damage rule or without time has none.

    Args:
        logs: By key, that channel in each log, how often the log counts, and its duty's name.
            The logs of a duty follow each other in this order, and then start again.
        running: The share of the time that the duties fill. The rest is free of load, and counts
            in the hours.
    """
    lives = {}
    for key, channels in logs.items():
        counted = [
            CountedLog(
                RepeatedLog(channel.rainflow.piece, times, duty),
                channel.unit,
                channel.seconds,
                white_noise(channel),
            )
            for channel, times, duty in channels
            if channel.rainflow and channel.rainflow.piece and len(channel.rainflow.piece.open)
        ]
        if counted and (life := life_of_logs(channels[0][0].name, counted, running)):
            lives[key] = life
    return lives


def channel_life(channel: "ChannelResult") -> ChannelLife | None:
    """The life if one log repeats. None without a damage rule or without time."""
    return channel_lives({"": [(channel, 1.0, "")]}).get("")


def white_noise(channel: "ChannelResult") -> float:
    """The standard deviation of the floor under the upper half of a channel's spectrum.

    Zero for a channel with only a few samples a cycle, whose signal lies there too.
    """
    spectrum, coarse = channel.spectrum, any(f.kind == "undersampled" for f in channel.flags)
    if spectrum is None or coarse or not len(spectrum.density):
        return 0.0
    floor = np.median(spectrum.density[len(spectrum.density) // 2 :])
    return math.sqrt(floor * spectrum.frequency[-1])


def life_of_logs(name: str, logs: Sequence[CountedLog], running: float) -> ChannelLife | None:
    """The life of the channel `name`, as for `channel_lives`."""
    logs = [log for log in logs if log.use.times]
    seconds = sum(log.use.times * (log.seconds or 0.0) for log in logs)
    if not seconds or any(log.seconds is None for log in logs):
        return None
    if not any(log.use.piece.measure.rule for log in logs):
        return None
    rated = [each for each, _ in services(logs, True) if each.uses[0].piece.measure.rule]
    for service in rated:
        measure = service.uses[0].piece.measure
        if measure.breaks(*service.extremes):
            texts = strength_warnings(measure, *service.extremes)
            return ChannelLife(math.inf, 0.0, tuple(f"{name}: {text}" for text in texts))
    noise = max(
        log.noise * conversion_between(log.unit or "", logs[0].unit or "").scale for log in logs
    )
    damage, texts = sum(service.totals.damage for service in rated), []
    for service in rated if math.isfinite(damage) else ():
        doubts = LifeWarnings(service, damage, seconds / running, running < 0.999)
        texts += [*doubts.warnings(), *doubts.of_noise(noise)]
    hours = seconds / running / 3600 / damage if damage else math.inf
    return ChannelLife(damage / seconds, hours, tuple(f"{name}: {t}" for t in dict.fromkeys(texts)))


def services(logs: Sequence[CountedLog], repeated: bool) -> list[tuple[ServiceSpectrum, list[int]]]:
    """The logs in the first one's unit, with their places in `logs`.

    There is one service, unless runs bring rig files of their own that count differently.
    """
    unit, groups = logs[0].unit, list[tuple[list[RepeatedLog], list[int]]]()
    for index, log in enumerate(logs):
        if (log.unit is None) != (unit is None):
            raise InputError("only some logs give its unit", cure="give it in the rig file")
        piece = log.use.piece.converted(conversion_between(log.unit or "", unit or ""))
        group = next((group for group in groups if _alike(group[0][0].piece, piece)), None)
        if group is None:
            groups.append(group := ([], []))
        group[0].append(log.use._replace(piece=piece))
        group[1].append(index)
    return [
        (ServiceSpectrum(uses, uses[0].piece.repeated if repeated else uses[0].piece.once), places)
        for uses, places in groups
    ]


def _alike(one: OpenCount, other: OpenCount) -> bool:
    a, b = one.measure, other.measure
    if (a.rule, a.slope, one.once, one.repeated) != (b.rule, b.slope, other.once, other.repeated):
        return False
    stress = math.isclose(a.scale, b.scale) and math.isclose(a.offset, b.offset, abs_tol=1e-3)
    return math.isclose(a.gate, b.gate) and (a.rule is None or stress)

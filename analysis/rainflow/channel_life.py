"""The life of a channel with a `fatigue` table, when its logs repeat."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rigbench.analysis.rainflow.joining import OpenCount
from rigbench.analysis.rainflow.life_warnings import LifeWarnings, strength_warnings
from rigbench.analysis.rainflow.service_spectrum import RepeatedLog, ServiceSpectrum
from rigbench.core.errors import InputError
from rigbench.core.units import conversion_between


@dataclass(frozen=True)
class ChannelLife:
    """A channel's Miner life.

    Attributes:
        hours: Until Miner's sum is 1. Zero if a stress reaches the ultimate strength.
        warnings: What it rests on. Each starts with the channel's name.
    """

    hours: float
    warnings: tuple[str, ...]

    def hours_left(self, damage: float) -> float:
        """The hours that remain after this damage."""
        return self.hours * (1 - damage) if damage < 1 else 0.0


class CountedLog(NamedTuple):
    """One channel of one log.

    Attributes:
        use: Its cycles, and how often they count.
        unit: Of its values.
        seconds: Its running time. None in a log without time.
        noise: The standard deviation of its white noise, in `unit`.
    """

    use: RepeatedLog
    unit: str | None
    seconds: float | None
    noise: float = 0.0


def life_of_logs(name: str, logs: Sequence[CountedLog], running: float) -> ChannelLife | None:
    """The Miner life of one channel. None without an S-N curve or without time.

    Args:
        name: The channel's, for warnings.
        logs: Those of a duty follow each other in this order, and then start again.
        running: The share of the time that they fill. The rest counts in the hours too.
    """
    logs = [log for log in logs if log.use.times]
    seconds = sum(log.use.times * (log.seconds or 0.0) for log in logs)
    if not seconds or any(log.seconds is None for log in logs):
        return None
    if not any(log.use.piece.measure.rule for log in logs):
        return None
    rated = [each for each, _ in service_spectra(logs, True) if each.uses[0].piece.measure.rule]
    for service in rated:
        measure = service.uses[0].piece.measure
        if measure.breaks(*service.extremes):
            texts = strength_warnings(measure, *service.extremes)
            return ChannelLife(0.0, tuple(f"{name}: {text}" for text in texts))
    unit = logs[0].unit or ""
    noise = max(log.noise * conversion_between(log.unit or "", unit).scale for log in logs)
    damage, texts = sum(service.totals.damage for service in rated), []
    for service in rated if math.isfinite(damage) else ():
        checks = LifeWarnings(service, damage, seconds / running, running < 0.999)
        texts += [*checks.warnings(), *checks.of_noise(noise)]
    hours = seconds / running / 3600 / damage if damage else math.inf
    return ChannelLife(hours, tuple(f"{name}: {t}" for t in dict.fromkeys(texts)))


def service_spectra(
    logs: Sequence[CountedLog], repeated: bool
) -> list[tuple[ServiceSpectrum, list[int]]]:
    """The cycles of `logs`, in the first one's unit. If `repeated`, their residues close.

    Returns:
        Each spectrum with its logs' indices. There is one, unless runs bring rig files of their own
        that count differently.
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

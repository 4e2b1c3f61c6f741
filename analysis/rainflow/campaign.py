"""Adding logs up, each duty weighted by its share of the time."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from rigbench.analysis.rainflow.channel_life import CountedLog, life_of_logs, services
from rigbench.analysis.rainflow.joining import CycleTotals
from rigbench.analysis.rainflow.matrix import Matrix
from rigbench.analysis.rainflow.service_spectrum import RepeatedLog
from rigbench.core.arrays import Floats
from rigbench.core.errors import InputError
from rigbench.core.rig.campaign import Campaign
from rigbench.core.rig.model import Rig
from rigbench.workflows.campaign_cache import CampaignLog


@dataclass(frozen=True)
class CombinedChannel:
    """One channel over the service life, in `unit`. `shares` of its damage are by log, falling.

    `life_hours` is the time until Miner's sum is 1 if the logs repeat, and None without an S-N
    curve or without time.
    """

    name: str
    unit: str | None
    slope: float
    cycles: float
    max_range: float
    pseudo_damage: float
    damage: float | None
    seconds: float | None
    matrix: Matrix
    shares: dict[str, float]
    life_hours: float | None

    @property
    def equivalent_range(self) -> float:
        """The constant range that does the same damage in as many cycles."""
        return math.pow(self.pseudo_damage / self.cycles, 1 / self.slope) if self.cycles else 0.0


def duty_of(log: Path, rig: Rig) -> str:
    """The name of the duty that a log shows; empty if the rig has no duties."""
    path, duties = log.absolute().as_posix().casefold(), rig.campaign.duties
    patterns = {name: duty.logs.replace("\\", "/").casefold() for name, duty in duties.items()}
    tail = {n: "/".join(path.split("/")[-1 - p.count("/") :]) for n, p in patterns.items()}
    names = [name for name, pattern in patterns.items() if fnmatchcase(tail[name], pattern)]
    if duties and len(names) != 1:
        cause = f"{log} fits {' and '.join(names) or 'no duty'}"
        cure = "change the patterns so that each log fits one"
        raise InputError(cause, file=rig.file, place="campaign.duties", cure=cure)
    return names[0] if duties else ""


def in_order(entries: Sequence[CampaignLog]) -> list[CampaignLog]:
    """The logs as they followed each other: by their times, if no two overlap.

    Otherwise they stay as given, except that names in alphabetical order go by their numbers.
    """
    spans = sorted(entry.span for entry in entries if entry.span)
    if len(spans) == len(entries) and all(a[1] <= b[0] for a, b in pairwise(spans)):
        return sorted(entries, key=lambda entry: entry.span or ())
    if any(a.log > b.log and str(a.log) > str(b.log) for a, b in pairwise(entries)):
        return list(entries)
    return sorted(entries, key=lambda e: re.sub(r"\d+", lambda n: n[0].zfill(20), str(e.log)))


def weights(
    entries: Sequence[CampaignLog], rig: Rig, running: Sequence[float | None] | None = None
) -> tuple[list[float], float | None]:
    """How often each log counts, and the seconds that they then stand for.

    `running` gives the seconds of one channel in each log. Default: those of its first load.
    """
    campaign: Campaign = rig.campaign
    lengths = [seconds or 0.0 for seconds in running or (entry.seconds for entry in entries)]
    if not (campaign.duties or campaign.service_life):
        return [1.0] * len(entries), sum(lengths) if all(lengths) else None
    if not all(lengths):
        untimed = entries[lengths.index(0.0)].log
        raise InputError(f"{untimed} has no time", cure="give the sample rate, as in --rate 1kHz")
    duties = [duty_of(entry.log, rig) for entry in entries]
    shares = {name: duty.share for name, duty in campaign.duties.items()} or {"": 1.0}
    logged = dict.fromkeys(shares, 0.0)
    for duty, seconds in zip(duties, lengths, strict=True):
        logged[duty] += seconds
    if missing := [name for name, seconds in logged.items() if shares[name] and not seconds]:
        raise InputError(f'no log of the duty "{missing[0]}" has it', cure="add one")
    life = campaign.service_life or sum(lengths)
    return [shares[duty] * life / logged[duty] for duty in duties], life


def combine(
    entries: Sequence[CampaignLog], rig: Rig, warnings: list[str]
) -> Iterator[CombinedChannel]:
    """Each load channel that the logs have. One that cannot be added up gets a warning."""
    groups: dict[str, list[tuple[CampaignLog, dict[str, Any]]]] = {}
    for entry in in_order(entries):
        for channel in entry.found["channels"]:
            if channel["name"] in entry.pieces and len(entry.pieces[channel["name"]].open):
                groups.setdefault(channel["key"] or channel["name"], []).append((entry, channel))
    for name, group in groups.items():
        try:
            yield _channel(name, group, rig, warnings)
        except InputError as error:
            warnings.append(f"{name} is not combined: {error}.")
        else:
            if len(group) < len(entries):
                warnings.append(f"{name} is in only {len(group)} of the {len(entries)} logs.")


def _channel(
    name: str, group: list[tuple[CampaignLog, dict[str, Any]]], rig: Rig, warnings: list[str]
) -> CombinedChannel:
    entries, duties = [entry for entry, _ in group], rig.campaign.duties
    counts, seconds = weights(entries, rig, [channel["seconds"] for _, channel in group])
    logs = [
        CountedLog(
            RepeatedLog(e.pieces[c["name"]], times, duty_of(e.log, rig)),
            c["unit"],
            c["seconds"],
            c["noise"],
        )
        for (e, c), times in zip(group, counts, strict=True)
    ]
    life = life_of_logs(name, logs, sum(duty.share for duty in duties.values()) or 1.0)
    warnings += life.warnings if life else ()
    parts, harm = [], np.zeros((len(logs), 2))  # each log's damage and pseudo-damage
    for service, places in services(logs, repeated=bool(duties or rig.campaign.service_life)):
        parts.append((service.totals, 1.0))
        harm[places] = service.by_log()
    totals = CycleTotals.combined(parts)
    pieces = [log.use.piece for log in logs]
    broken = np.array([log.use.times > 0 and log.use.piece.broken for log in logs])
    damages = np.maximum(harm[:, 0], broken)
    damage = max(totals.damage, float(broken.any()))
    return CombinedChannel(
        name=name,
        unit=logs[0].unit,
        slope=pieces[0].measure.slope,
        cycles=totals.cycles,
        max_range=totals.max_range,
        pseudo_damage=totals.pseudo_damage,
        damage=damage if any(piece.measure.rule for piece in pieces) else None,
        seconds=seconds,
        matrix=totals.matrix,
        shares=_shares(entries, damages if damages.any() else harm[:, 1]),
        life_hours=life.hours if life else None,
    )


def _shares(entries: Sequence[CampaignLog], harm: Floats) -> dict[str, float]:
    total = float(harm.sum()) or 1.0
    return {str(entries[i].log): float(harm[i]) / total for i in np.argsort(-harm, kind="stable")}
